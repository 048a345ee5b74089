"""The sensitivity study: the same extracts under many settings, published side by side."""

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pyarrow as pa

import srgm_sql
from srgm_flows.analysis.fitting.study import Trial, run_trial
from srgm_flows.pipeline.chunking import in_chunks
from srgm_flows.pipeline.counting import count_projects
from srgm_flows.pipeline.job import Variant, stored_extracts
from srgm_flows.pipeline.work_folder import get, job_of, put
from srgm_flows.runtime.logs import get_logger
from srgm_flows.runtime.workers import Workers
from srgm_flows.settings.load import parse_overrides
from srgm_flows.warehouse.amend import amending
from srgm_flows.warehouse.draft import drafting
from srgm_flows.warehouse.histories import load_histories
from srgm_flows.warehouse.run_log import RunLog

logger = get_logger(__name__)


def count_variants(work: Path) -> list[str]:
    """Count once for each way of cleaning, and return the names of the trials to run."""
    variants: Sequence[Variant] = get(work, "variants")
    counted_alike = defaultdict(list)
    for number, variant in enumerate(variants):
        counted_alike[tuple(o for o in variant.overrides if o.startswith("cleaning."))].append(
            number
        )
    trials = []
    for numbers in counted_alike.values():
        job = variants[numbers[0]].job
        with drafting(job.warehouse, job.is_simulated) as scratch:
            count_projects(scratch, stored_extracts(job.projects, job.warehouse))
            histories = load_histories(scratch.connection)
        for index, chunk in enumerate(in_chunks(histories), 1):
            put(work, counts := f"counts {numbers[0]}, chunk {index}", chunk)
            for number in numbers:
                rules = {p.name: p.rules for p in variants[number].job.projects}
                trials.append(f"variant {number}, chunk {index}")
                put(
                    work, trials[-1], (number, counts, {h.project: rules[h.project] for h in chunk})
                )
    return trials


def study(work: Path, trial: str, workers: Workers) -> None:
    number, counts, rules = get(work, trial)
    histories = tuple(replace(h, rules=rules[h.project]) for h in get(work, counts))
    put(work, f"{trial} outcomes", workers.call(run_trial, Trial(number, histories)))
    logger.info(f"Analysed {trial}")


def publish_study(work: Path, trials: Sequence[str]) -> RunLog:
    """The nightly tables are carried over untouched."""
    log, variants = replace(get(work, "log"), command="reanalyze --vary"), get(work, "variants")
    log.end_stage("analyse")
    described = {
        "variant": list(range(len(variants))),
        "settings": [_described(variant.overrides) for variant in variants],
    }
    with (
        log.stage("publish"),
        amending(job_of(work).warehouse, log, ("study_outcomes", "study_variants")) as draft,
    ):
        for trial in trials:
            draft.append("study_outcomes", get(work, f"{trial} outcomes"))
        draft.connection.register("variants", pa.table(described))
        draft.insert("study_variants", srgm_sql.query("marts", "study_variants"))
    return log


def _described(overrides: Sequence[str]) -> str:
    sections = parse_overrides(overrides).items()
    return json.dumps({f"{name}.{key}": v for name, keys in sections for key, v in keys.items()})
