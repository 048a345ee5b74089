"""Issues and releases from files."""

from srgm_flows.sources.files.extract import extract_files
from srgm_flows.sources.files.releases import read_releases

__all__ = ["extract_files", "read_releases"]
