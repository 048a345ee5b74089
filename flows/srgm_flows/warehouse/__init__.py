"""Storage: extracts, runs and the published database."""
