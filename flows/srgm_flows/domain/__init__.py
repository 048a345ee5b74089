"""What the packages above pass to each other: issues, histories, results and the table catalog."""
