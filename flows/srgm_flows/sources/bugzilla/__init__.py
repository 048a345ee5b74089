"""Bugzilla, stock and Mozilla's."""
