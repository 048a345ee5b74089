"""The configuration, checked against the sources and forecasting methods that there are."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from srgm_flows.runtime.errors import InputError
from srgm_flows.runtime.logs import get_logger
from srgm_flows.settings.load import Config, read_config
from srgm_flows.sources.registry import project_types

logger = get_logger(__name__)


def load_config(path: Path, overrides: Sequence[str] = (), *, warn: bool = True) -> Config:
    config = read_config(path, project_types(), overrides)
    for rules in (config.defaults, *config.projects):
        if rules.forecast.methods:
            require_known_methods(rules.forecast.methods, f"{path}: forecast.methods")
    for warning in config.warnings if warn else ():
        logger.warning(warning)
    return config


def require_known_methods(names: Iterable[str], place: str) -> None:
    # Late, so that reading a configuration seldom loads the mathematics.
    from srgm_flows.analysis.forecasting.registry import method_names

    for name in names:
        if name not in method_names():
            raise InputError(f"{place} takes {', '.join(method_names())}; not {name}.")
