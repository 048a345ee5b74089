"""The sensitivity study: the same extracts under many settings, published side by side."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import pyarrow as pa

import srgm_sql
from srgm_flows.analysis.fitting.study import Trial, run_trial
from srgm_flows.domain.histories import ProjectHistory
from srgm_flows.pipeline.analysing import in_chunks
from srgm_flows.pipeline.counting import count_projects
from srgm_flows.pipeline.job import Job, Progress
from srgm_flows.pipeline.main_job import stored_sources
from srgm_flows.pipeline.runner import Runner
from srgm_flows.settings.load import parse_overrides
from srgm_flows.warehouse.amend import amending
from srgm_flows.warehouse.draft import drafting
from srgm_flows.warehouse.histories import load_histories
from srgm_flows.warehouse.layout import Warehouse
from srgm_flows.warehouse.run_log import RunLog


@dataclass(frozen=True)
class Variant:
    number: int
    overrides: tuple[str, ...]
    job: Job


def run_study(
    variants: Sequence[Variant], warehouse: Warehouse, runner: Runner, progress: Progress
) -> RunLog:
    """The caller holds the writer's lock. The nightly tables are carried over untouched."""
    log = RunLog.of("reanalyze --vary", variants[0].job.projects)
    outcomes: list[pa.Table] = []
    with log.stage("analyse"):
        done = 0
        for alike in _counted_alike(variants):
            histories = _histories(alike[0].job, warehouse)
            trials = [trial for variant in alike for trial in _trials(variant, histories)]
            outcomes += runner.compute("study", run_trial, trials, len(trials))
            done += len(alike)
            progress(f"Analysed {done} of {len(variants)} variants")
    described = {
        "variant": [variant.number for variant in variants],
        "settings": [_described(variant.overrides) for variant in variants],
    }
    with (
        log.stage("publish"),
        amending(warehouse, log, ("study_outcomes", "study_variants")) as draft,
    ):
        for rows in outcomes:
            draft.append("study_outcomes", rows)
        draft.connection.register("variants", pa.table(described))
        draft.insert("study_variants", srgm_sql.query("marts", "study_variants"))
    return log


def _counted_alike(variants: Sequence[Variant]) -> list[list[Variant]]:
    groups = defaultdict(list)
    for variant in variants:
        groups[tuple(o for o in variant.overrides if o.startswith("cleaning."))].append(variant)
    return list(groups.values())


def _histories(job: Job, warehouse: Warehouse) -> list[ProjectHistory]:
    with drafting(warehouse, job.is_simulated) as scratch:
        count_projects(scratch, stored_sources(job.projects, warehouse))
        return load_histories(scratch.connection)


def _trials(variant: Variant, histories: Sequence[ProjectHistory]) -> Iterator[Trial]:
    rules = {project.name: project.rules for project in variant.job.projects}
    for chunk in in_chunks([replace(h, rules=rules[h.project]) for h in histories]):
        yield Trial(variant.number, chunk)


def _described(overrides: Sequence[str]) -> str:
    sections = parse_overrides(overrides).items()
    return json.dumps({f"{name}.{key}": v for name, keys in sections for key, v in keys.items()})
