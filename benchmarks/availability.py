"""Time the whole availability analysis, and measure its error against the full Markov chain."""

import subprocess
import sys
import time

import numpy as np

from srgm_core.availability import (
    Parameters,
    analyze,
    availability_over_time,
    controller_network,
    derive_chain,
)

BUDGET_SECONDS = {60: 2, 600: 5}
REPEATS = 3
HOURS = np.geomspace(0.01, 17520, 60)


def time_analysis(bugs: int) -> None:
    cpu, wall = [], []
    for _ in range(REPEATS):
        cpu_start, wall_start = time.process_time(), time.perf_counter()
        analyze(Parameters(bugs=bugs))
        cpu.append(time.process_time() - cpu_start)
        wall.append(time.perf_counter() - wall_start)
    start = time.perf_counter()
    command = [sys.executable, "-c", "from srgm_flows.cli.app import main; main()"]
    subprocess.run(
        [*command, "availability", f"--set=bugs={bugs}"], check=True, capture_output=True
    )
    print(
        f"{bugs} bugs: {np.median(wall):.2f} s ({np.median(cpu):.2f} s of CPU; median of "
        f"{REPEATS}; budget {BUDGET_SECONDS[bugs]} s); the command, start-up included, "
        f"{time.perf_counter() - start:.2f} s"
    )


def compare_with_full_chain(label: str, parameters: Parameters) -> None:
    start = time.process_time()
    chain = derive_chain(controller_network(parameters))
    full = 1 - chain.transient(HOURS) @ chain.tokens("sw_ok", "sw_prob")
    middle = time.process_time()
    decomposed = 1 - availability_over_time(parameters, HOURS)
    ratio = (middle - start) / (time.process_time() - middle)
    print(
        f"{label}: {len(chain):,} states; unavailability differs by at most "
        f"{np.abs(decomposed / full - 1).max():.3%}; the full chain takes {ratio:.0f} times as long"
    )


if __name__ == "__main__":
    for count in BUDGET_SECONDS:
        time_analysis(count)
    compare_with_full_chain("4 bugs", Parameters(bugs=4))
    compare_with_full_chain("12 bugs", Parameters(bugs=12))
    compare_with_full_chain(
        "4 bugs fixed in days", Parameters(bugs=4, detect_time=48, debug_time=24)
    )
    compare_with_full_chain(
        "4 bugs fixed in hours", Parameters(bugs=4, detect_time=2, debug_time=1)
    )
