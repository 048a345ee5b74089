"""Turn the options of `srgm fit` into models and data."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from srgm_core import FailureData, get_model, model_names
from srgm_flows.analysis.fitting.data_set import check_resolved
from srgm_flows.reading.failures import FailureFile, read_failure_data
from srgm_flows.runtime.errors import InputError


def models(names: Sequence[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(_model, names)))


def _model(name: str) -> str:
    try:
        return get_model(name).name
    except ValueError as error:
        # People know the models by their titles: SFRAT's Weibull is generalized_goel.
        titled = [
            own for own in model_names() if f"({name.lower()})" in get_model(own).title.lower()
        ]
        hint = f" Did you mean {titled[0]}?" if titled else ""
        raise InputError(f"--model: {error}.{hint}") from error


def read_failures(
    path: Path, sheet: str | None, layout: Mapping[str, Any], tail: float | None, end: float | None
) -> FailureFile:
    if tail is not None and end is not None:
        raise InputError("--tail and --end say the same thing. Give one of them.")
    file = read_failure_data(path, sheet, end=end, **layout)
    if tail is None:
        return file
    if file.data.kind != "times":
        raise InputError("--tail is for failure times. To counts, add intervals with no failures.")
    times = file.data.times
    return replace(file, data=FailureData.from_times(times, times.max(initial=0) + tail))


def read_resolved(
    path: Path,
    sheet: str | None,
    layout: Mapping[str, Any],
    column: str | None,
    detected: FailureData,
) -> FailureData | None:
    """Counts per interval, or running totals under `--kind cumulative`."""
    if column is None:
        return None
    own = {"column": column, "kind": "cumulative" if layout["kind"] == "cumulative" else "counts"}
    resolved = read_failure_data(path, sheet, **{**layout, **own}).data
    try:
        check_resolved(detected, resolved)
    except ValueError as error:
        raise InputError(f"--resolved-column: {error}") from error
    return resolved
