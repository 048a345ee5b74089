"""From a pasted address or some files to a checked entry of the configuration."""

import os
import re
import tomllib
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from srgm_flows.errors import InputError
from srgm_flows.settings.append import as_project, configured_projects
from srgm_flows.settings.project import Project
from srgm_flows.sources.files import extract_files, read_releases
from srgm_flows.sources.files.paths import matching_files
from srgm_flows.sources.schema import Extract, ExtractRequest
from srgm_flows.sources.trackers import check_tracker, product_of_bug
from srgm_flows.sources.trackers.addresses import is_address, locate
from srgm_flows.sources.trackers.github import api_url

Entry = dict[str, Any]
Progress = Callable[[str], None]

_LONGEST_NAME = 60


def new_entry(
    targets: Sequence[str], given: Mapping[str, Any], config: Path, notes: Path, say: Progress
) -> Entry:
    """`given` holds the user's keys, which beat what the targets suggest.

    `notes` is the folder that remembers which hosts have blocked us.
    """
    addresses = [target for target in targets if is_address(target) and not os.path.lexists(target)]
    if addresses and len(targets) > 1:
        raise InputError("Give one address, or the files of one project. Quote an address with &.")
    if not addresses and given.get("source", "file") != "file":
        raise InputError("--source goes with an address, which starts with https://.")
    if addresses:
        entry = _tracker_entry(addresses[0], given, config, notes, say)
    else:
        paths = [_relative_to(config, target) for target in dict.fromkeys(targets)]
        entry = {"name": _name_of_files(targets), "source": "file", "paths": paths, **given}
    if "releases" in entry:
        entry["releases"] = _relative_to(config, str(entry["releases"]))
    _refuse_duplicate(as_project(entry, config), config)
    return entry


def check(project: Project, notes: Path, say: Progress) -> None:
    """Raise whatever would stop a refresh at its start, and tell what was found."""
    warnings = list(read_releases(project)[1]) if project.releases else []
    if project.source == "file":
        extract = _read_files(project, say)
        say(f"Read {extract.issues.num_rows:,} issues.")
        warnings += extract.warnings
    else:
        warnings += check_tracker(project, say, notes)
        say(f"The tracker answers for {', '.join(project.keys)}.")
    for warning in warnings:
        say(f"warning: {warning}")


def parse_settings(assignments: Iterable[str]) -> Entry:
    """`KEY=VALUE` texts. A dot in the key enters a section, and text needs no quotes."""
    settings: Entry = {}
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        section, _, name = key.rpartition(".")
        table = settings.setdefault(section, {}) if section else settings
        if not (equals and name and isinstance(table, dict)):
            raise InputError("--set takes KEY=VALUE, as in --set timezone=Europe/Berlin.")
        try:
            table[name] = tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError:
            table[name] = text
    return settings


def _read_files(project: Project, say: Progress) -> Extract:
    matching_files(project.paths, but=project.releases)  # No key mends a missing file.
    try:
        with TemporaryDirectory() as scratch:
            return extract_files(ExtractRequest(project, None, Path(scratch), progress=say))
    except InputError as error:  # Its remedy names keys of an entry that is not written yet.
        raise InputError(
            f"{error}\nNothing was added. Give a key with --set, as in --set "
            "cleaning.assign_release=date, and a releases file with --releases FILE."
        ) from error


def _tracker_entry(
    address: str, given: Mapping[str, Any], config: Path, notes: Path, say: Progress
) -> Entry:
    if given.get("source") not in (None, "jira", "bugzilla", "github"):
        raise InputError("With an address, --source is jira, bugzilla or github.")
    location = locate(address, given.get("source"))
    place = {"source": location.source} | ({"url": location.url} if location.url else {})
    keys = given.get("key") or location.keys
    if not keys and location.bug:
        nameless = as_project({"name": "new", **place, **given, "key": "unknown"}, config)
        keys = product_of_bug(nameless, location.bug, say, notes)
    if not keys:
        raise InputError(
            "The address names no project. Paste that of one of its issues, or add --key with the "
            "Jira key, the Bugzilla product or GitHub's OWNER/REPOSITORY."
        )
    keys = list(keys) if isinstance(keys, list | tuple) else [keys]
    name = _as_name(str(keys[0]).rpartition("/")[2])
    others = {option: value for option, value in given.items() if option != "key"}
    return {"name": name, **place, "key": keys[0] if len(keys) == 1 else keys, **others}


def _relative_to(config: Path, name: str) -> str:
    path = Path(name).expanduser() if name.startswith("~/") else Path(name)
    path = path.parent.resolve() / path.name
    folder = config.resolve().parent
    if path.parts[:2] != folder.parts[:2]:  # So far apart, they will not be moved together.
        return path.as_posix()
    return Path(os.path.relpath(path, folder)).as_posix()


def _name_of_files(names: Sequence[str]) -> str:
    stems = [re.split(r"[.*?\[]", Path(name).name)[0] for name in names]
    shared = os.path.commonprefix(stems)  # noqa: RUF071 - these are names, not paths
    if len(set(stems)) > 1:  # What is left of a number or a word that differs is no part of it.
        shared = re.sub(r"[\W_]+[^\W_]*$", "", shared)
    return _as_name(shared) or _as_name(Path(names[0]).parent.resolve().name) or "project"


def _as_name(text: str) -> str:
    return re.sub(r"\W+", "-", text.lower())[:_LONGEST_NAME].strip("-_")


def _refuse_duplicate(new: Project, config: Path) -> None:
    projects = configured_projects(config)
    for project in projects:
        if _what_it_reads(project) == _what_it_reads(new):
            raise InputError(
                f"{config} already reads that, as project {project.name!r}. Edit that entry to "
                "change it, or run `srgm refresh`."
            )
    if new.name.casefold() in {project.name.casefold() for project in projects}:
        raise InputError(
            f"{config} already has a project {new.name!r}. Choose another with --name."
        )


def _what_it_reads(project: Project) -> tuple[Any, ...]:
    url = api_url(project.url) if project.source == "github" else project.url
    keys = {key.casefold() for key in project.keys}
    paths = {path.resolve() for path in project.paths}
    return project.source, (url or "").casefold(), keys, paths, project.sheet
