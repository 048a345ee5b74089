"""Ullah's selection and validation under a project's settings, and their tables."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from srgm_core import BatchFit
from srgm_core.selection import (
    Selection,
    SelectionRule,
    Validation,
    select_models,
    validate_models,
)
from srgm_flows.analysis.fitting.fit_rows import finite
from srgm_flows.domain import catalog
from srgm_flows.domain.catalog import Tables
from srgm_flows.domain.histories import ReleaseSeries
from srgm_flows.settings.project import Rules


def selection_rule(rules: Rules) -> SelectionRule:
    settings = rules.analysis
    return SelectionRule(settings.min_r2, settings.stability, settings.selection_share)


def select_releases(
    series: Sequence[ReleaseSeries], rules: Rules, threads: int, fits: BatchFit | None = None
) -> list[Selection]:
    counts = [release.detected for release in series]
    return select_models(counts, rules.analysis.candidates, selection_rule(rules), threads, fits)


def validate_releases(
    series: Sequence[ReleaseSeries], rules: Rules, threads: int
) -> list[Validation]:
    return validate_models(
        [release.detected for release in series],
        [-release.first_week for release in series],
        rules.analysis.candidates,
        selection_rule(rules),
        rules.analysis.validation_share,
        rules.cleaning.quiet_weeks,
        rules.cleaning.min_defects,
        threads,
    )


def selection_tables(
    series: Sequence[ReleaseSeries], fits: BatchFit, rules: Rules, threads: int
) -> Tables:
    pairs = list(zip(series, select_releases(series, rules, threads, fits), strict=True))
    rows = [
        row
        for index, (release, selection) in enumerate(pairs)
        for row in _selection_rows(
            release, selection, dict(zip(fits.models, fits.r2[index], strict=True))
        )
    ]
    return {"selections": catalog.from_rows("selections", rows), "selection_steps": _steps(pairs)}


def validation_table(series: Sequence[ReleaseSeries], rules: Rules, threads: int) -> pa.Table:
    pairs = zip(series, validate_releases(series, rules, threads), strict=True)
    rows = [row for pair in pairs for row in _validation_rows(*pair, rules.cleaning.min_defects)]
    return catalog.from_rows("validation", rows)


def _week(release: ReleaseSeries, end: Any) -> Any:
    """The release's week that ends at this time of the curves' clock."""
    return release.first_week + end - 1


def _selection_rows(
    release: ReleaseSeries, selection: Selection, r2: dict[str, float]
) -> Iterator[dict[str, Any]]:
    for candidate in selection.candidates:
        last_week = _week(release, int(selection.ends[len(candidate.predictions) - 1]))
        yield {
            "project": release.project,
            "release": release.release,
            "model": candidate.model,
            "is_chosen": candidate.reason is None,
            "reason": candidate.reason,
            "competes_as": candidate.competes_as,
            "prediction": selection.predictions[candidate.model],
            "r2": finite(r2[candidate.model]),
            "rejected_week": last_week if candidate.rejection else None,
        }


def _steps(pairs: Sequence[tuple[ReleaseSeries, Selection]]) -> pa.Table:
    """Built by column: a release has hundreds of steps."""
    courses = [(r, s, c, len(c.predictions)) for r, s in pairs for c in s.candidates]
    lengths = [steps for *_, steps in courses]
    last_steps = np.cumsum(lengths) - 1
    predictions = np.concatenate([candidate.predictions for _, _, candidate, _ in courses])
    changes = predictions / np.roll(predictions, 1) - 1
    changes[last_steps + 1 - lengths] = np.nan
    rejections = np.full(len(predictions), None, dtype=object)
    rejections[last_steps] = [candidate.rejection for _, _, candidate, _ in courses]
    names = np.array([(r.project, r.release, c.model) for r, _, c, _ in courses], dtype=object)
    r2 = np.concatenate([candidate.r2 for _, _, candidate, _ in courses])
    columns = {
        **dict(zip(("project", "release", "model"), names.repeat(lengths, axis=0).T, strict=True)),
        "week": np.concatenate([_week(r, s.ends[:steps]) for r, s, _, steps in courses]),
        "seen": np.concatenate([s.seen[:steps] for _, s, _, steps in courses]).astype(int),
        "prediction": predictions,
        "r2": np.where(np.isfinite(r2), r2, np.nan),
        "change": changes,
        "rejection": rejections,
    }
    return catalog.from_columns("selection_steps", columns)


def _validation_rows(
    release: ReleaseSeries, validation: Validation, min_defects: int
) -> Iterator[dict[str, Any]]:
    life, selection, chosen = validation.life, validation.selection, validation.chosen_score
    is_tiny = life.defects < min_defects
    of_release = {
        "project": release.project,
        "release": release.release,
        "actual": life.defects,
        "chosen_rank": chosen.rank if chosen else None,
        "last_fitted_week": None if is_tiny else _week(release, int(selection.ends[-1])),
        "end_week": _week(release, life.weeks),
        "is_alive": life.is_alive,
        "later_reports": life.later_reports,
    }
    for score, candidate in zip(validation.scores, selection.candidates, strict=True):
        reason = "too_few_defects" if is_tiny else candidate.reason
        yield of_release | vars(score) | {"is_chosen": reason is None, "reason": reason}
