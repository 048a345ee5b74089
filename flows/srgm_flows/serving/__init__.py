"""Prefect's local server, and the schedule."""
