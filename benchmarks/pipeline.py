"""Time and memory of whole commands, on real Apache bugs and on a simulated foundation.

Memory is the peak of the resident sets of a command and all its child processes, added up.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from srgm_flows.simulation.foundation import ISSUES_A_PROJECT, RELEASES_A_PROJECT
from srgm_flows.warehouse import published

SRGM = Path(sys.executable).with_name("srgm")
EXAMPLES = Path(__file__).parents[1] / "sql" / "examples"


def run(*arguments: object) -> tuple[float, float, str]:
    """Seconds, peak megabytes, and the command's own account of its stages."""
    with tempfile.TemporaryFile("w+") as log:
        start, peak = time.perf_counter(), 0
        process = psutil.Popen([SRGM, *map(str, arguments)], stdout=log, stderr=log)
        while process.poll() is None:
            with suppress(psutil.Error):
                family = (process, *process.children(recursive=True))
                peak = max(peak, sum(member.memory_info().rss for member in family))
            with suppress(psutil.TimeoutExpired):
                process.wait(0.25)
        seconds = time.perf_counter() - start
        log.seek(0)
        output = log.read()
    if process.returncode:
        sys.exit(f"srgm {arguments[0]} failed:\n{output}")
    return seconds, peak / 1e6, output.partition("Seconds by stage: ")[2].partition("\n")[0]


def show(label: str, *arguments: object) -> None:
    seconds, megabytes, stages = run(*arguments)
    print(f"{label:<44}{seconds:7.1f} s {megabytes:6.0f} MB  {stages}", flush=True)


def show_start_up(label: str, *arguments: object) -> None:
    seconds = []
    for _ in range(5):
        start = time.perf_counter()
        subprocess.run([SRGM, *map(str, arguments)], check=True, capture_output=True)
        seconds.append(time.perf_counter() - start)
    print(f"{label:<44}{sorted(seconds)[2]:7.2f} s  (median of 5)", flush=True)


def apache(data: Path, scratch: Path) -> None:
    config = scratch / "apache.toml"
    config.write_text(
        "".join(
            f"[[project]]\nname = '{path.name.split('.')[0]}'\n"
            f"source = 'file'\npaths = ['{path}']\n"
            for path in sorted((data / "jira").glob("*.jsonl.gz"))
        )
    )
    place = ("--config", config, "--warehouse", scratch / "apache")
    print("Five Apache projects")
    show("  refresh, from nothing", "refresh", *place)
    show("  refresh, nothing changed", "refresh", *place)
    show("  backtest", "backtest", *place)
    show("  report, from nothing", "report", *place, "--out", scratch / "site")
    sys1 = data / "classic" / "sfrat_SYS1.csv"
    run("fit", sys1)  # Compiles the models that a refresh does not use.
    show_start_up("srgm fit on SYS1", "fit", sys1)


def foundation(projects: int, scratch: Path) -> None:
    root = scratch / f"foundation-{projects}"
    place = ("--config", root / "simulated" / "srgm.toml", "--warehouse", root)
    print(
        f"Simulated foundation: {projects} projects, {projects * RELEASES_A_PROJECT:,} releases, "
        f"{projects * ISSUES_A_PROJECT:,} issues"
    )
    show("  generate and refresh", "demo", "--foundation", projects, "--warehouse", root)
    # Another setting refits every release and changes every page of the report.
    changed = ("--set", "analysis.mission_weeks=5")
    show("  refresh, nothing changed", "refresh", *place)
    show("  reanalyze with another setting", "reanalyze", *place, *changed)
    seconds = {}
    with published.connect(root) as connection:
        for example in EXAMPLES.glob("*.sql"):
            start = time.perf_counter()
            connection.execute(example.read_text(encoding="utf-8")).fetchall()
            seconds[example.name] = time.perf_counter() - start
    slowest = max(seconds, key=seconds.__getitem__)
    print(
        f"{f'  slowest of {len(seconds)} example queries':<44}{seconds[slowest]:7.2f} s  {slowest}"
    )
    show_start_up("  srgm sql", "sql", "select count(*) from issues", "--warehouse", root)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("projects", nargs="*", type=int, default=[50, 500], help="foundation sizes")
    sizes = parser.parse_args().projects
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        os.environ["PREFECT_HOME"] = str(scratch / "prefect")
        show("srgm demo, with Prefect's first start", "demo", "--warehouse", scratch / "demo")
        show_start_up("srgm --help", "--help")
        if data := os.environ.get("SRGM_TEST_DATA"):
            apache(Path(data).resolve() / "data", scratch)
        else:
            print("Real data: skipped, because SRGM_TEST_DATA is not set")
        for projects in sizes:
            foundation(projects, scratch)


if __name__ == "__main__":
    main()
