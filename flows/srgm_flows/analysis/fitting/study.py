"""Ullah's selection and validation alone, under one variant of the settings."""

from dataclasses import dataclass

import pyarrow as pa

from srgm_flows.analysis.fitting.selection import select_releases, validate_releases
from srgm_flows.domain.catalog import from_rows
from srgm_flows.domain.histories import ProjectHistory


@dataclass(frozen=True)
class Trial:
    variant: int
    histories: tuple[ProjectHistory, ...]


def run_trial(trial: Trial, threads: int) -> pa.Table:
    rows = []
    for history in trial.histories:
        series = [release.series for release in history.releases if release.is_fittable]
        if not series:
            continue
        selections = select_releases(series, history.rules, threads)
        validations = validate_releases(series, history.rules, threads)
        for release, selection, validation in zip(series, selections, validations, strict=True):
            score = validation.chosen_score
            rows.append(
                {
                    "variant": trial.variant,
                    "project": release.project,
                    "release": release.release,
                    "defects": int(release.detected.sum()),
                    "chosen_model": selection.chosen,
                    "prediction": selection.prediction,
                    "validated_model": score and score.model,
                    "pre": score and score.pre,
                    "pre_at_end": score and score.pre_at_end,
                    "chosen_rank": score and score.rank,
                }
            )
    return from_rows("study_outcomes", rows)
