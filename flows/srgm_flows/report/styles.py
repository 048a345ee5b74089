"""One title, colour and dash for each model, on every page."""

import zlib
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from srgm_core import get_model
from srgm_core.resolution import model_pair


class Style(NamedTuple):
    title: str
    color: str
    dash: tuple[int, ...]


# Colours from Okabe and Ito's and Tol's palettes for colour-blind readers. Dashes tell the
# curves apart in grey print too.
_LOOKS: dict[str, tuple[str, tuple[int, ...]]] = {
    "musa_okumoto": ("#882255", (9, 3)),
    "goel_okumoto": ("#0072b2", ()),
    "generalized_goel": ("#d55e00", (5, 2)),
    "inflection_s": ("#009e73", (9, 2, 2, 2)),
    "delayed_s": ("#e69f00", ()),
    "yamada_exponential": ("#56b4e9", (2, 2)),
    "gompertz": ("#cc79a7", (14, 3)),
    "logistic": ("#8a8a2b", (5, 2, 2, 2, 2, 2)),
    "jelinski_moranda": ("#332288", (2, 3)),
    "geometric": ("#6b4423", (6, 4)),
    "frechet": ("#004488", (12, 3, 2, 3)),
    "gamma": ("#117733", (3, 2)),
    "log_logistic": ("#aa4499", (7, 2)),
    "log_normal": ("#44aa99", (4, 4)),
    "pareto": ("#cc6677", (10, 5)),
    "truncated_max_gumbel": ("#997700", (1, 2)),
    "truncated_min_gumbel": ("#6699cc", (6, 2, 1, 2)),
    "truncated_normal": ("#777777", (12, 2)),
}
_SPARE_COLORS = ("#ee3377", "#009988", "#cc3311", "#225555", "#663333", "#8f6fd0", "#228833")
_SPARE_DASHES = ((1, 3), (7, 5), (12, 3, 3, 3), (3, 5), (16, 6))
_POSITION = {name: position for position, name in enumerate(_LOOKS)}


@cache
def style(model: str) -> Style:
    """A plug-in's look follows from its name."""
    code = zlib.crc32(model.encode())
    spare = _SPARE_COLORS[code % len(_SPARE_COLORS)], _SPARE_DASHES[code % len(_SPARE_DASHES)]
    return Style(_title(model), *_LOOKS.get(model, spare))


@cache
def resolution_style(model: str) -> Style:
    """A resolution model looks like its detection part, and any other model like itself."""
    try:
        detection, correction = map(style, model_pair(model))
    except ValueError:
        return style(model)
    return detection._replace(title=f"{detection.title} + {correction.title}")


def styles(models: Iterable[str]) -> dict[str, Style]:
    return {model: style(model) for model in models}


def model_order(model: str) -> tuple[int, str]:
    return _POSITION.get(model, len(_POSITION)), model


def _title(model: str) -> str:
    try:
        return get_model(model).title
    except ValueError:  # A plug-in that has since been uninstalled.
        return model
