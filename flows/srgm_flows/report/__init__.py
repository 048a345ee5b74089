"""The HTML reports: the site of a warehouse, and single files for one analysis."""
