import csv
import io
from decimal import Decimal

import pytest

from srgm_flows.reading.spreadsheet_safe import write_csv


def written(headers, rows):
    stream = io.StringIO(newline="")
    write_csv(headers, rows, stream)
    return list(csv.reader(io.StringIO(stream.getvalue(), newline="")))


@pytest.mark.parametrize(
    "name", ["=1+1", "+1", "-1+1", "@SUM(A1)", "\t=1", "\r=1", " =1", "＝1", "\u200b=1", "-x"]
)
def test_a_formula_becomes_text_in_headers_and_cells(name):
    (header,), (cell,) = written([name], [[name]])
    assert header == cell
    assert cell.startswith("'")
    assert cell.replace("'", "") == name


def test_no_formula_starts_where_semicolons_separate_cells():
    assert written(["a"], [["1.0;=1+1"]])[1] == ["1.0;'=1+1"]


def test_numbers_and_ordinary_text_are_untouched():
    row = [-1, -2.5e-9, Decimal("-3.10"), "-4.5", "1.10", "a-b", 'x,"y"\nz', None]
    expected = ["-1", "-2.5e-09", "-3.10", "-4.5", "1.10", "a-b", 'x,"y"\nz', ""]
    assert written(list("abcdefgh"), [row])[1] == expected
