import pytest

from srgm_flows.reading.cells import StoredNumber
from srgm_flows.reading.numbers import read_numbers
from srgm_flows.reading.options import Reading
from srgm_flows.runtime.errors import InputError


def read(cells, decimal=None, **options):
    return read_numbers(cells, lambda index: f"cell {index}", Reading(decimal=decimal), **options)


@pytest.mark.parametrize(
    ("cells", "options", "values"),
    [
        (["1.5", " 2 ", "1.5E+03", "−3", ".5", "", "n/a"], {}, [1.5, 2, 1500, -3, 0.5, None, None]),
        (["1,234", "2,5"], {}, [1.234, 2.5]),
        (["1,234", "2.5"], {}, [1234, 2.5]),
        (["1.234", "1.234,5"], {}, [1234, 1234.5]),
        (["1,234", "1,234,567"], {}, [1234, 1234567]),
        (["1\u00a0234,5", "1'234", "１２"], {}, [1234.5, 1234, 12]),
        (["１．５"], {}, [1.5]),
        (["1,234", "0,125"], {}, [1.234, 0.125]),
        (["1.234"], {"delimiter": ","}, [1.234]),
        (["1,234"], {"whole": True}, [1234]),
        (["1,234"], {"file_mark": ","}, [1.234]),
        (["1,234"], {"decimal": "."}, [1234]),
        ([StoredNumber("1.234"), "2,5"], {}, [1.234, 2.5]),
    ],
)
def test_numbers(cells, options, values):
    assert read(cells, **options) == values


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        (["7", "1,234"], {}, "cell 1: .* may be 1234 or 1.234.*decimal"),
        (["1.234"], {"delimiter": ";"}, "may be 1.234 or 1234"),
        (["1.5", "2,5"], {}, "mixes"),
        (["2,5"], {"decimal": "."}, "not a number with decimal"),
        *[
            ([cell], {}, "not a number")
            for cell in ("inf", "1e999", "#DIV/0!", "ca. 5", "1_0", "5%")
        ],
    ],
)
def test_doubt_and_nonsense_are_refused(cells, options, message):
    with pytest.raises(InputError, match=message):
        read(cells, **options)
