"""Failure times and counts, as `srgm fit` takes them."""

from srgm_flows.reading.failures.read import FailureFile, read_failure_data

__all__ = ["FailureFile", "read_failure_data"]
