"""The kinds of source: exports, and each folder here whose `tracker.py` defines `TRACKER`."""

import importlib
import importlib.util
import pkgutil
from functools import cache

from srgm_flows import sources
from srgm_flows.settings.load import ProjectTypes
from srgm_flows.sources.common.tracker import Tracker
from srgm_flows.sources.files.settings import FileProject


@cache
def trackers() -> dict[str, type[Tracker]]:
    """By the folder's name, which is the value of `source`."""
    found = {}
    for folder in pkgutil.iter_modules(sources.__path__):
        module = f"{sources.__name__}.{folder.name}.tracker"
        if folder.ispkg and folder.name != "common" and importlib.util.find_spec(module):
            found[folder.name] = importlib.import_module(module).TRACKER
    return found


def project_types() -> ProjectTypes:
    return {name: kind.project_type for name, kind in trackers().items()} | {"file": FileProject}
