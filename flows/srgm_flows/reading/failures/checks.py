"""What must hold within and between the columns of failure data."""

import numpy as np
from numpy.typing import NDArray

from srgm_flows.reading.failures.columns import Column
from srgm_flows.reading.options import Reading
from srgm_flows.runtime.errors import InputError

Values = NDArray[np.float64]

_LARGEST = 1e15  # Past this, a float no longer holds every whole number.
_FEWEST_FOR_A_PATTERN = 6


def first(flags: NDArray[np.bool_]) -> int | None:
    return int(flags.argmax()) if flags.any() else None


def non_negative(column: Column, whole: bool = False) -> Values:
    values = np.array(column.values)
    for flags, fault in (
        (values < 0, "is negative"),
        (values > _LARGEST, f"is past the limit of {_LARGEST:g}"),
        (whole & (values != np.round(values)), "is not a whole number of failures"),
    ):
        if (index := first(flags)) is not None:
            raise InputError(f"{column.place(index)}: {values[index]:.10g} {fault}. Correct it.")
    return values


def rising(column: Column, remedy: str, strictly: bool = False) -> None:
    steps = np.diff(column.values)
    faults = np.flatnonzero(steps <= 0 if strictly else steps < 0) + 1
    if not len(faults):
        return
    index = faults[0]
    others = ", ".join(str(column.rows[fault]) for fault in faults[1:6])
    also = f" (likewise at row{'s' * (len(faults) > 2)} {others}{', ...' * (len(faults) > 6)})"
    raise InputError(
        f"{column.place(index)}: {column.values[index]:.10g} follows "
        f"{column.values[index - 1]:.10g}, but the column must "
        f"{'increase' if strictly else 'not fall'}{also if others else ''}. {remedy}"
    )


def always_rises(values: Values) -> bool:
    """Whether a column is too orderly for anything but a running total."""
    steps = np.diff(values)
    return bool((steps >= 0).all() and (steps > 0).sum() >= _FEWEST_FOR_A_PATTERN)


def check_running_total(
    steps: Column, total: Column, reading: Reading, remedy: str, may_scale: bool = False
) -> None:
    """Check that `total` accumulates `steps`. With `may_scale`, its unit may be another."""
    summed, stated = np.cumsum(steps.values), np.array(total.values)
    slack = _rounding(steps, total) if may_scale else 0.0
    drift = np.abs(np.diff(stated, prepend=0) - steps.values)
    if (index := first(drift > slack + 1e-9 * np.abs(stated))) is None:
        return
    scale = stated[-1] / summed[-1] if summed[-1] else 0.0
    if may_scale and scale > 0 and abs(scale - 1) > 0.5 and len(stated) > 2:
        slack = _last_digit(total) + scale * _last_digit(steps)
        if np.allclose(np.diff(stated, prepend=0), scale * np.array(steps.values), 1e-6, slack):
            factor = f"divided by {1 / scale:,.6g}" if scale < 1 else f"times {scale:,.6g}"
            reading.warn(
                f"{total.table.source}: {total.name} is the running sum of {steps.name} {factor}. "
                f"Times are in the unit of {steps.name}; for the other, use --column {total.name}."
            )
            return
    raise InputError(
        f"{total.place(index)} is {stated[index]:.10g}, but {steps.name} adds up to "
        f"{summed[index]:.10g} there. Correct one of them, or {remedy}."
    )


def _rounding(steps: Column, total: Column) -> float:
    """What printing each column to its digits can explain. Whole numbers are taken as exact."""
    digits = _last_digit(steps), _last_digit(total)
    return 0.0 if digits == (1, 1) else digits[0] / 2 + digits[1]


def _last_digit(column: Column) -> float:
    values = np.array(column.values)
    exact = (n for n in range(10) if np.allclose(values, np.round(values, n), 1e-14, 1e-12))
    return 10.0 ** -next(exact, 10)


def check_serial(serial: Column, reading: Reading) -> None:
    expected = np.arange(len(serial.values)) + (serial.values[0] != 0)
    if (index := first(np.array(serial.values) != expected)) is not None:
        reading.warn(
            f"{serial.place(index)} is {serial.values[index]:g} where {expected[index]} was "
            "expected: rows may be missing or out of order. Each row was read as one failure."
        )


def warn_of_a_bare_total(column: Column, reading: Reading) -> None:
    *others, last = column.values
    stands_out = len(others) >= _FEWEST_FOR_A_PATTERN and last > 2 * max(others)
    if stands_out and np.isclose(last, sum(others), 1e-9, 0):
        reading.warn(
            f"{column.place(len(others))} equals the sum of the rows above. It was read as "
            "data: delete it if it is a total."
        )
