import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Strings = NDArray[np.str_]


def read_numbers(values: ArrayLike, what: str) -> Floats:
    """A one-dimensional copy of `values`, which must be finite and not negative."""
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{what} must be a sequence of numbers: {error}") from None
    if array.ndim != 1:
        raise ValueError(f"{what} must be a flat sequence of numbers, not of shape {array.shape}")
    if len(array) and not (array.min() >= 0 and array.max() < np.inf):
        index = np.flatnonzero(~(np.isfinite(array) & (array >= 0)))[0]
        raise ValueError(
            f"{what} must be finite and not negative, but value {index + 1} is {array[index]:g}"
        )
    array.setflags(write=False)
    return array
