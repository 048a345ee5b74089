"""How long `srgm fit` takes on SYS1 with every model, from a fresh process, once compiled."""

import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

RUNS = 5


def seconds(*arguments: str | Path) -> float:
    command = [Path(sys.executable).with_name("srgm"), *arguments]
    started = time.perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - started


def main() -> None:
    if not (folder := os.environ.get("SRGM_TEST_DATA")):
        sys.exit("Set SRGM_TEST_DATA to the folder of real data.")
    sys1 = Path(folder, "data/classic/sfrat_SYS1.csv")
    seconds("fit", sys1)  # Compiles, if need be.
    for label, arguments in (("--version", ["--version"]), ("fit SYS1", ["fit", str(sys1)])):
        median = statistics.median(seconds(*arguments) for _ in range(RUNS))
        print(f"srgm {label}: {median:.2f} s, the median of {RUNS} runs")


if __name__ == "__main__":
    main()
