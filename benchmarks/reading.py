"""Time and peak memory of reading one large simulated Jira export in each streamed format.

    python benchmarks/reading.py [MEGABYTES] [--description BYTES] [--format csv|json|xml]...

Each file is written to a temporary folder, read in a fresh process, and deleted. The peer is the
standard library parsing the same file and keeping nothing.
"""

import argparse
import csv
import json
import random
import resource
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from datetime import datetime, timedelta
from multiprocessing import get_context
from pathlib import Path
from xml.parsers import expat

FRAMES = {
    "csv": (
        "Issue key,Issue id,Issue Type,Status,Priority,Resolution,Created,Updated,Resolved,"
        "Affects Version/s,Component/s,Description\n",
        "",
    ),
    "json": ("[\n", "\n]"),
    "xml": ("<rss><channel>\n", "</channel></rss>"),
}


def records(form: str, description: str) -> Iterator[str]:
    rng = random.Random(1)
    for number in range(1, sys.maxsize):
        key, version, part = f"SIM-{number}", f"{rng.randrange(9)}.{rng.randrange(30)}", "core"
        created = datetime(2005, 1, 1) + timedelta(seconds=rng.randrange(500_000_000))
        times = [created + timedelta(seconds=rng.randrange(days * 86_400)) for days in (1, 99, 30)]
        if form == "csv":
            written = ",".join(f"{moment:%d/%b/%y %I:%M %p}" for moment in times)
            start = f"{key},{number},Bug,Closed,Major,Fixed"
            yield f'{start},{written},{version},{part},"{description}"\n'
        elif form == "json":
            labels = {"issuetype": "Bug", "status": "Closed", "priority": "Major"}
            fields: dict[str, object] = {field: {"name": name} for field, name in labels.items()}
            for field, moment in zip(("created", "updated", "resolutiondate"), times, strict=True):
                fields[field] = f"{moment.isoformat()}.000+0000"
            fields["versions"] = [{"name": version, "releaseDate": "2010-01-01"}]
            fields |= {"components": [{"name": part}], "description": description}
            yield ",\n" * (number > 1) + json.dumps({"id": number, "key": key, "fields": fields})
        else:
            written = "".join(
                f"<{tag}>{moment:%a, %d %b %Y %H:%M:%S} +0000</{tag}>"
                for tag, moment in zip(("created", "updated", "resolved"), times, strict=True)
            )
            yield (
                f'<item><key id="{number}">{key}</key><type>Bug</type><status>Closed</status>'
                f"<priority>Major</priority>{written}<version>{version}</version>"
                f"<component>{part}</component><description>{description}</description></item>\n"
            )


def write_export(path: Path, form: str, size: int, description_bytes: int) -> int:
    opening, closing = FRAMES[form]
    written = count = 0
    with path.open("w", encoding="utf-8") as stream:
        stream.write(opening)
        for record in records(form, ("Simulated text, " * description_bytes)[:description_bytes]):
            written, count = written + stream.write(record), count + 1
            if written >= size:
                break
        stream.write(closing)
    return count


def parse_only(path: Path, form: str) -> float:
    started = time.process_time()
    with path.open(encoding="utf-8", newline="") as stream:
        if form == "csv":
            sum(1 for _ in csv.reader(stream))
        elif form == "json":
            sum(1 for line in stream if line[0] == "{" and json.loads(line.rstrip(",\n")))
        else:
            expat.ParserCreate().ParseFile(stream.buffer)
    return time.process_time() - started


def read(path: Path) -> tuple[int, float, float]:
    """Issues, CPU seconds, and the process's peak memory in MB."""
    import pandas  # noqa: F401  # Arrow loads it on first use, which is no part of reading.

    from srgm_flows.sources.common.request import ExtractRequest
    from srgm_flows.sources.files.extract import extract_files
    from srgm_flows.sources.files.settings import FileProject

    project = FileProject(name="simulated", source="file", paths=(path,))
    started = time.process_time()
    extract = extract_files(ExtractRequest(project, None, path.parent))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    return len(extract.issues), time.process_time() - started, megabytes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("megabytes", type=float, nargs="?", default=50)
    parser.add_argument("--description", type=int, default=600, help="bytes of text an issue")
    parser.add_argument("--format", action="append", choices=FRAMES)
    options = parser.parse_args()
    for form in options.format or FRAMES:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"export.{form}")
            count = write_export(path, form, int(options.megabytes * 2**20), options.description)
            with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
                issues, seconds, peak = fresh.submit(read, path).result()
            peer = parse_only(path, form)
        if issues != count:
            raise SystemExit(f"{form}: wrote {count} issues but read {issues}")
        print(
            f"{form:4} {options.megabytes:g} MB: {issues:,} issues in {seconds:.1f} CPU s "
            f"({seconds / issues * 1e6:.0f} s a million, {seconds / peer:.1f} times bare parsing), "
            f"peak memory {peak:.0f} MB",
            flush=True,
        )


if __name__ == "__main__":
    main()
