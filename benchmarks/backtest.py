"""The figures of docs/backtest.md, from the real data in SRGM_TEST_DATA.

    python benchmarks/backtest.py [FOLDER]

FOLDER keeps the configuration and the warehouse, for `srgm learn` to run on.
"""

import os
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pyarrow as pa

from srgm_core.forecast import Bands, PooledForecast, score_forecasts
from srgm_flows.analysis.forecasting.backtest import backtest_project, scores_of
from srgm_flows.analysis.forecasting.learning import forecast_pooled, learn
from srgm_flows.analysis.forecasting.timelines import anchor_day, dated, day_of, report_days
from srgm_flows.domain.histories import ProjectHistory
from srgm_flows.pipeline.backtesting import published_histories

APACHE = ("activemq", "hadoop", "hdfs", "mapreduce", "zookeeper")
OTHERS = ("firefox", "openjpa")
# Ages in weeks, and the fewest and most defects seen, of releases that the backtest leaves out.
KINDS = {
    "upcoming": ((-13, -4), 0, np.inf),
    "just_released": ((0, 2), 0, np.inf),
    "few_defects": ((4, 13, 26, 52), 0, 9),
    "old": ((78, 104, 208, 312), 0, np.inf),
}
CHANCES = (0, 0.2, 0.5, 0.8, 0.9, 0.95, 1)


def srgm(folder: Path, command: str, projects: Sequence[str], quiet: bool = False) -> None:
    program = [Path(sys.executable).with_name("srgm"), command]
    flags = [f"--project={name}" for name in projects]
    started = time.perf_counter()
    subprocess.run([*program, *flags], cwd=folder, check=True, capture_output=quiet)
    print(f"srgm {command} took {time.perf_counter() - started:.0f} s\n", flush=True)


def replays(
    histories: Sequence[ProjectHistory], ages: Sequence[int], weeks: Sequence[int]
) -> Iterator[tuple[PooledForecast, np.ndarray]]:
    """Forecasts at each age, with the defects seen by each of `weeks` after it; NaN if unknown."""
    learned = learn(histories)
    for history in histories:
        releases = dated(history)
        cases = [(i, anchor_day(r) + 7 * age) for i, r in enumerate(releases) for age in ages]
        indices, origins = zip(*cases, strict=True)
        moments = np.add.outer(origins, 7 * np.array(weeks))
        pairs = zip(indices, moments, strict=True)
        seen = [np.searchsorted(report_days(releases[i]), days) for i, days in pairs]
        forecast = forecast_pooled(history, learned, releases, indices, origins)
        yield forecast, np.where(moments <= day_of(history.as_of), seen, np.nan)


def show_learning(histories: Sequence[ProjectHistory]) -> None:
    print("pooled, by what it learns from")
    for source in ("nothing", "project", "warehouse"):
        changed = []
        for history in histories:
            forecast = history.rules.forecast.model_copy(update={"learn_from": source})
            changed.append(
                replace(history, rules=history.rules.model_copy(update={"forecast": forecast}))
            )
        learned = learn(changed)
        rows = [backtest_project(h, learned, methods=["pooled"])["backtests"] for h in changed]
        scores = scores_of(pa.concat_tables(rows), 26, "pooled")
        print(f"  {source:14} log error {scores.log_error:.3f}  90% cover {scores.coverage90:.1%}")


def show_other_kinds(histories: Sequence[ProjectHistory]) -> None:
    print("pooled, 26 weeks ahead, on releases that the backtest leaves out")
    for kind, (ages, fewest, most) in KINDS.items():
        rows = []
        for forecast, seen in replays(histories, ages, (0, 26)):
            kept = (seen[:, 0] >= fewest) & (seen[:, 0] <= most) & ~np.isnan(seen[:, 1])
            rows.append(np.column_stack([*vars(forecast.bands(26)).values(), np.diff(seen)])[kept])
        *bands, actual = np.vstack(rows).T
        s = score_forecasts(Bands(*bands), actual)
        print(
            f"  {kind:14} {s.cases:5} cases  error {s.log_error:.2f}  90% cover {s.coverage90:.0%}"
        )


def show_defect_free(histories: Sequence[ProjectHistory]) -> None:
    print("Chance of four defect-free weeks: mean stated / share observed (cases)")
    for lead in (0, 26, 52):
        rows = np.vstack(
            [
                np.column_stack([forecast.chance_defect_free(4, lead), np.diff(seen)])
                for forecast, seen in replays(
                    histories, (4, 13, 26, 52, 104, 208), (lead, lead + 4)
                )
            ]
        )
        stated, actual = rows[~np.isnan(rows[:, 1])].T
        groups = np.digitize(stated, CHANCES[1:-1])
        cells = [
            f"{stated[same].mean():.0%}/{(actual[same] == 0).mean():.0%} ({same.sum()})"
            for same in (groups == group for group in np.unique(groups))
        ]
        print(f"  from {lead:2} weeks ahead:", *cells, sep="  ")


def main(data: Path, folder: Path) -> None:
    template = Path(__file__).with_suffix(".toml").read_text(encoding="utf-8")
    folder.mkdir(parents=True, exist_ok=True)
    config = template.replace("DATA/", f"{data.as_posix()}/")
    (folder / "srgm.toml").write_text(config, encoding="utf-8")
    if (folder / "warehouse").exists():
        sys.exit(f"{folder} already has a warehouse; name an empty folder.")

    srgm(folder, "refresh", APACHE, quiet=True)
    srgm(folder, "backtest", APACHE)
    histories = published_histories(folder / "warehouse", None)
    show_learning(histories)
    show_other_kinds(histories)
    show_defect_free(histories)
    print(flush=True)
    srgm(folder, "refresh", OTHERS, quiet=True)
    srgm(folder, "backtest", OTHERS)


if __name__ == "__main__":
    if not os.environ.get("SRGM_TEST_DATA"):
        sys.exit("Skipped: SRGM_TEST_DATA does not name the folder of real data.")
    with TemporaryDirectory() as scratch:
        main(Path(os.environ["SRGM_TEST_DATA"]).resolve(), Path([*sys.argv, scratch][1]))
