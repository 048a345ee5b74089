"""A controller's availability with a release's bugs."""
