"""Turn `--vary SECTION.KEY=A,B` options into combinations of overrides."""

import itertools
import math
import re
from collections.abc import Sequence

from srgm_flows.runtime.errors import InputError
from srgm_flows.settings.load import parse_overrides

MOST_VARIANTS = 1000

_VALUE = re.compile(r"""(?:\[[^\]]*\]|\{[^}]*\}|"[^"]*"|'[^']*'|[^,])+""")
_SELECTION_KEYS = ("selection_models", "min_r2", "stability", "selection_share", "validation_share")


def variants(options: Sequence[str]) -> list[tuple[str, ...]]:
    """Every combination, after an empty one that stands for the configuration as it is."""
    axes: dict[str, list[str]] = {}
    for option in options:
        name, _, text = (part.strip() for part in option.partition("="))
        values = [value.strip() for value in _VALUE.findall(text)]
        if not values:
            raise InputError(f"--vary {option} lists no values, as analysis.min_r2=0.9,0.95 does.")
        overrides = [f"{name}={value}" for value in values]
        for override in overrides:
            parse_overrides([override])
        section, _, key = name.partition(".")
        if section != "cleaning" and key not in _SELECTION_KEYS:
            raise InputError(
                f"{name} has no effect on Ullah's selection, which --vary studies. Vary a "
                f"cleaning key, or one of analysis.{', '.join(_SELECTION_KEYS)}."
            )
        axes[name] = list(dict.fromkeys(axes.get(name, []) + overrides))
    if (count := math.prod(map(len, axes.values()))) > MOST_VARIANTS:
        raise InputError(f"--vary gives {count:,} combinations; the most is {MOST_VARIANTS:,}.")
    return [(), *itertools.product(*axes.values())]
