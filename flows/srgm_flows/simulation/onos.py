"""A simulated Jira export that resembles ONOS.

Each release's defects follow the Gompertz curve fitted to it in table II of Vizarreta et al.,
"An Empirical Study of Software Reliability in SDN Controllers". Everything else is invented,
the patch releases and their defects included.
"""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np


class Release(NamedTuple):
    version: str
    bird: str
    day: date
    a: float
    b: float  # per hour
    k: float


class Version(NamedTuple):
    name: str
    day: date


RELEASES = (
    Release("1.0.0", "Avocet", date(2014, 12, 4), 56.81, 0.99903, 0.09119),
    Release("1.1.0", "Blackbird", date(2015, 3, 17), 55.59, 0.99877, 3.12e-8),
    Release("1.2.0", "Cardinal", date(2015, 6, 5), 73.90, 0.99884, 0.00025),
    Release("1.3.0", "Drake", date(2015, 9, 18), 84.31, 0.99879, 0.00106),
    Release("1.4.0", "Emu", date(2015, 12, 16), 54.92, 0.99896, 0.00091),
    Release("1.5.0", "Falcon", date(2016, 3, 10), 57.80, 0.99917, 0.04774),
    Release("1.6.0", "Goldeneye", date(2016, 6, 24), 72.07, 0.99908, 0.00425),
    Release("1.7.0", "Hummingbird", date(2016, 9, 23), 58.61, 0.99908, 0.01841),
    Release("1.8.0", "Ibis", date(2016, 12, 9), 57.42, 0.99889, 0.00420),
)
# Falcon's curve reaches release day at this hour; the others are given the same head start.
TESTING = timedelta(hours=1835.71)
# Soon after the last release, so that it still has defects to come.
EXPORTED_AT = datetime(2017, 1, 16, tzinfo=UTC)

# Each line gets a patch so many days after its release, the last when the next line is out.
PATCH_DAYS = (30, 75, 150)
_DEFECTS_A_PATCH, _MEAN_DAYS_TO_REPORT = 14, 30
# One patch goes wrong in one component, so that the comparison of releases has something to find.
_BAD_PATCH, _BAD_COMPONENT, _ITS_DEFECTS = "1.7.1", "intents", 45
_COMPONENTS = ("core", "intents", "openflow", "gui", "cluster")
_MEAN_DAYS_TO_FIX = 21
_PRIORITIES = {"Blocker": 0.1, "Critical": 0.25, "Major": 0.65}
# For each true defect, the chance of one more report of each kind that must not be counted.
_DECOYS: tuple[tuple[float, dict[str, Any]], ...] = (
    (0.12, {"resolution": "Duplicate"}),
    (0.05, {"resolution": "Cannot Reproduce"}),
    (0.30, {"kind": "Story"}),
    (0.10, {"affects": None}),
)


@dataclass(frozen=True)
class _Report:
    created: datetime
    resolved: datetime
    priority: str
    affects: Version | None
    line: Release
    kind: str = "Bug"
    resolution: str = "Fixed"
    component: str | None = None


def write_onos_demo(folder: Path, seed: int) -> Path:
    """Write the export and a configuration that reads it; return the configuration's path."""
    random = np.random.default_rng(seed)
    reports = [report for release in RELEASES for report in _reports(release, random)]
    reports += [report for release in RELEASES for report in _patch_reports(release, random)]
    reports = [
        replace(r, component=r.component or str(random.choice(_COMPONENTS))) for r in reports
    ]
    seen = sorted((r for r in reports if r.created < EXPORTED_AT), key=lambda r: r.created)
    folder.mkdir(parents=True, exist_ok=True)
    lines = (json.dumps(_jira_object(number, r)) + "\n" for number, r in enumerate(seen, start=1))
    (folder / "onos-simulated.jsonl").write_text("".join(lines), encoding="utf-8")
    names = "".join(f'"{release.version}" = "{release.bird}"\n' for release in RELEASES)
    config = folder / "srgm.toml"
    config.write_text(
        "# Simulated data, written by `srgm demo`.\n"
        '[[project]]\nname = "onos-simulated"\nsource = "file"\nsimulated = true\n'
        f'paths = ["onos-simulated.jsonl"]\nas_of = {EXPORTED_AT.date()}\n\n'
        f"[project.release_names]\n{names}",
        encoding="utf-8",
    )
    return config


def detection_hours(release: Release, random: np.random.Generator) -> list[float]:
    """Invert m(t) / a = k^(b^t). The share k of defects is known at hour 0."""
    shares = np.maximum(random.random(random.poisson(release.a)), release.k)
    return list(np.log(np.log(shares) / math.log(release.k)) / math.log(release.b))


def versions_of(release: Release) -> list[Version]:
    line = release.version.removesuffix(".0")
    days = enumerate((0, *PATCH_DAYS))
    return [Version(f"{line}.{n}", release.day + timedelta(days=after)) for n, after in days]


def _defect(
    created: datetime, version: Version, line: Release, random: np.random.Generator
) -> _Report:
    resolved = created + timedelta(days=random.exponential(_MEAN_DAYS_TO_FIX))
    priority = str(random.choice(list(_PRIORITIES), p=list(_PRIORITIES.values())))
    return _Report(created, resolved, priority, version, line)


def _patch_reports(release: Release, random: np.random.Generator) -> Iterator[_Report]:
    for number, patch in enumerate(versions_of(release)[1:], start=1):
        usual = [None] * random.poisson(_DEFECTS_A_PATCH / number)
        for component in usual + [_BAD_COMPONENT] * _ITS_DEFECTS * (patch.name == _BAD_PATCH):
            wait = timedelta(days=random.exponential(_MEAN_DAYS_TO_REPORT))
            created = datetime.combine(patch.day, time(), UTC) + wait
            yield replace(_defect(created, patch, release, random), component=component)


def _fix_versions(report: _Report) -> list[Version]:
    """The next release of its line, and the next feature release after that line."""
    if report.resolution != "Fixed" or report.resolved >= EXPORTED_AT:
        return []
    later_lines = [versions_of(release)[0] for release in RELEASES if release.day > report.line.day]
    ahead = (
        [v for v in versions if v.day > report.resolved.date()]
        for versions in (versions_of(report.line), later_lines)
    )
    return [versions[0] for versions in ahead if versions]


def _reports(release: Release, random: np.random.Generator) -> Iterator[_Report]:
    start = datetime.combine(release.day, time(), UTC) - TESTING
    for hours in detection_hours(release, random):
        created = start + timedelta(hours=hours)
        defect = _defect(created, versions_of(release)[0], release, random)
        yield defect
        for chance, difference in _DECOYS:
            if random.random() < chance:
                delay = timedelta(days=random.exponential(3))
                yield replace(
                    defect, created=created + delay, resolved=defect.resolved + delay, **difference
                )


def _jira_object(number: int, report: _Report) -> dict[str, Any]:
    is_resolved = report.resolved < EXPORTED_AT
    stamp = "%Y-%m-%dT%H:%M:%S.000%z"
    return {
        "id": str(number),
        "key": f"SIMULATED-{number}",
        "fields": {
            "issuetype": {"name": report.kind},
            "status": {"name": "Closed" if is_resolved else "Open"},
            "resolution": {"name": report.resolution} if is_resolved else None,
            "priority": {"name": report.priority},
            "created": report.created.strftime(stamp),
            "updated": (report.resolved if is_resolved else report.created).strftime(stamp),
            "resolutiondate": report.resolved.strftime(stamp) if is_resolved else None,
            "versions": _named([report.affects] if report.affects else []),
            "fixVersions": _named(_fix_versions(report)),
            "components": [{"name": report.component}],
        },
    }


def _named(versions: list[Version]) -> list[dict[str, str]]:
    return [{"name": version.name, "releaseDate": str(version.day)} for version in versions]
