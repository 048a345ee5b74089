"""Trackers and export files, each turned into the one issue schema."""
