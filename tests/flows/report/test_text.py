import json
import math
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from srgm_core import model_names
from srgm_flows.report import formats
from srgm_flows.report.names import slug
from srgm_flows.report.styles import style


@given(st.text())
def test_any_name_gives_one_harmless_file_name(name):
    assert re.fullmatch(r"[a-z0-9][a-z0-9._~-]{0,59}", slug(name))
    assert not slug(name).endswith(".")


def test_names_differ_even_where_case_is_ignored_and_avoid_reserved_ones():
    names = ["rc1", "RC1", "Rc1", "a/b", "a\\b", "a-b", "版本", "版", slug("RC1"), "1.0", "1.0."]
    assert len({slug(name).casefold() for name in names}) == len(names)
    reserved = ["index", "con", "NUL", "aux.1", "COM1.x"]
    assert not {slug(name).split(".")[0] for name in reserved} & {
        "index",
        "con",
        "nul",
        "aux",
        "com1",
    }


def test_every_model_has_a_colour_of_its_own():
    assert len({style(name).color for name in model_names()}) == len(model_names())
    assert style("an_uninstalled_plug_in").color not in {style(n).color for n in model_names()}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (formats.number(12345.6), "12,346"),
        (formats.number(99.97), "100"),
        (formats.number(99.7, 2), "100"),
        (formats.number(-0.012345), "−0.0123"),
        (formats.number(3.2e-7), "3.2e−7"),
        (formats.number(math.inf), "–"),
        (formats.fixed(-0.01, 1), "0.0"),
        (formats.chance(0.9999), "over 99%"),
        (formats.uptime(0.9999996), "99.9999600%"),
        (formats.duration(0.06), "3.6 minutes"),
    ],
)
def test_numbers_read_naturally(text, expected):
    assert text == expected


@given(st.lists(st.floats(1e-15, 1e15) | st.sampled_from([0.0, math.nan, math.inf])))
def test_compact_numbers_are_close_and_valid_json(values):
    found = json.loads(json.dumps(formats.compact(values), allow_nan=False))
    assert found == [pytest.approx(v, rel=6e-4) if math.isfinite(v) else None for v in values]
