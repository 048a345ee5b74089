"""Issues and releases from files."""
