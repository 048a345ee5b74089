"""Add a project to the configuration file, leaving what is there as it is."""

import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomlkit

from srgm_flows.reading.text import read_text
from srgm_flows.runtime.errors import InputError
from srgm_flows.runtime.files import replacing
from srgm_flows.runtime.logs import get_logger
from srgm_flows.settings.load import parse_config
from srgm_flows.settings.project import Project
from srgm_flows.sources.files.settings import FileProject
from srgm_flows.sources.registry import project_types

logger = get_logger(__name__)

_HEADING = "# The projects that `srgm refresh` reads. Add one with `srgm add URL_OR_FILE`.\n"


def configured_projects(path: Path) -> tuple[Project, ...]:
    return parse_config(_current_text(path), path, project_types()).projects


def as_project(entry: Mapping[str, Any], path: Path) -> Project:
    """The project that `entry` would be in the file at `path`."""
    project = parse_config(entry_text(entry), path, project_types()).projects[0]
    # The file's folder may not exist yet, and then `..` leads nowhere until it is resolved.
    resolved: dict[str, Any] = {"releases": project.releases and project.releases.resolve()}
    if isinstance(project, FileProject):
        resolved["paths"] = tuple(file.resolve() for file in project.paths)
    return project.model_copy(update=resolved)


def entry_text(entry: Mapping[str, Any]) -> str:
    return tomlkit.dumps({"project": [entry]})


def append_project(entry: Mapping[str, Any], path: Path) -> None:
    for warning in parse_config(entry_text(entry), path, project_types()).warnings:
        logger.warning(warning)
    text = f"{_current_text(path).rstrip()}\n\n{entry_text(entry)}"
    parse_config(text, path, project_types())
    target = path.resolve()  # A link stays a link.
    try:
        line_end = "\r\n" if target.exists() and b"\r" in target.read_bytes() else "\n"
        target.parent.mkdir(parents=True, exist_ok=True)
        with replacing(target) as partial:
            partial.write_text(text, encoding="utf-8", newline=line_end)
            if target.exists():
                shutil.copymode(target, partial)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}. Name another file with --config."
        ) from error


def _current_text(path: Path) -> str:
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give --config a file, such as {path / 'srgm.toml'}.")
    is_blank = not path.exists() or path.stat().st_size == 0
    return _HEADING if is_blank else read_text(path)
