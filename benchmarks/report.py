"""Time the report of the five Apache projects in SRGM_TEST_DATA, or of a given warehouse.

python benchmarks/report.py [WAREHOUSE]
"""

import os
import resource
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

SRGM = Path(sys.executable).with_name("srgm")


def apache_warehouse(folder: Path) -> Path:
    exports = sorted(Path(os.environ["SRGM_TEST_DATA"]).resolve().glob("data/jira/*.jsonl.gz"))
    entries = [
        f"[[project]]\nname = '{path.name.split('.')[0]}'\nsource = 'file'\npaths = ['{path}']"
        for path in exports
    ]
    (folder / "srgm.toml").write_text("\n".join(["warehouse.report = false", *entries]))
    subprocess.run([SRGM, "refresh"], cwd=folder, check=True, capture_output=True)
    return folder / "warehouse"


def cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def time_report(label: str, warehouse: Path, out: Path) -> None:
    wall, cpu = time.perf_counter(), cpu_seconds()
    command = [SRGM, "report", "--warehouse", warehouse, "--out", out]
    subprocess.run(command, check=True, capture_output=True)
    print(f"{label}: {time.perf_counter() - wall:.1f} s, {cpu_seconds() - cpu:.1f} s of CPU")


def main() -> None:
    if len(sys.argv) < 2 and not os.environ.get("SRGM_TEST_DATA"):
        print("Skipped: name a warehouse, or set SRGM_TEST_DATA.")
        return
    with TemporaryDirectory() as scratch:
        warehouse = Path(sys.argv[1]) if len(sys.argv) > 1 else apache_warehouse(Path(scratch))
        out = Path(scratch) / "site"
        time_report("Full build", warehouse, out)
        time_report("Nothing changed", warehouse, out)
        size = sum(path.stat().st_size for path in out.rglob("*") if path.is_file())
        print(f"{len(list(out.rglob('*.html'))):,} pages, {size / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
