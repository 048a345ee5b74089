"""Deployments name `srgm_flows.orchestration.nightly:nightly_refresh`, so it stays here."""

from srgm_flows.serving.schedule import nightly_refresh

__all__ = ["nightly_refresh"]
