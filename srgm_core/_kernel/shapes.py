"""A model's shape on an array of times, as a C function that the one compiled search can call.

    fill(x, t, log_t, size, wants_all, mean, rest, rate)

For the search coordinates `x` it writes `mean`, and if `wants_all` also `rest` (what is still to
come) and `rate` (the derivative of `mean`), all up to one common factor.
"""

import ctypes
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from srgm_core._kernel.compiling import c_function, prefer_wide_vectors

_POINTER = types.CPointer(types.float64)
_SIGNATURE = types.void(*[_POINTER] * 3, types.int64, types.int64, *[_POINTER] * 3)
_ADDRESS = ctypes.c_void_p
FILL = ctypes.CFUNCTYPE(None, *[_ADDRESS] * 3, ctypes.c_int64, ctypes.c_int64, *[_ADDRESS] * 3)


def compile_shape(shape: Callable[..., tuple[float, float, float]]) -> Any:
    def fill(
        x: Any, t: Any, log_t: Any, size: int, wants_all: int, mean: Any, rest: Any, rate: Any
    ) -> None:
        prefer_wide_vectors()
        first, second = x[0], x[1]
        if wants_all:
            for i in range(size):
                mean[i], rest[i], rate[i] = shape(t[i], log_t[i], first, second)
        else:  # The compiler drops whatever only the other two need.
            for i in range(size):
                mean[i] = shape(t[i], log_t[i], first, second)[0]

    return c_function(fill, _SIGNATURE, shape)


def wrap_shape(
    shape: Callable[..., tuple[Any, ...]], dimensions: int, keep: Callable[[BaseException], None]
) -> Any:
    """The same for `shape(t, x, wants_all)` in plain NumPy. What it raises goes to `keep`."""

    def view(address: int, size: int) -> Any:
        return np.asarray((ctypes.c_double * size).from_address(address))

    def fill(x: int, t: int, _: int, size: int, wants_all: int, *outputs: int) -> None:
        try:
            with np.errstate(all="ignore"):
                values = shape(view(t, size), view(x, dimensions), wants_all)
            for address, value in zip(outputs, values, strict=False):
                view(address, size)[:] = value
        except BaseException as error:  # noqa: BLE001 - it cannot travel through compiled code
            keep(error)
            view(outputs[0], size)[:] = np.nan

    return FILL(fill)


@intrinsic
def call_fill(_: Any, address: Any, arguments: Any) -> Any:
    """Call the fill function at `address` with a tuple of arrays and integers."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        raw = [
            context.make_array(kind)(context, builder, value).data
            if isinstance(kind, types.Array)
            else value
            for kind, value in zip(arguments, _members(builder, values[1]), strict=True)
        ]
        function = ir.FunctionType(ir.VoidType(), [value.type for value in raw])
        builder.call(builder.inttoptr(values[0], function.as_pointer()), raw)

    return types.void(types.int64, arguments), generate


def _members(builder: Any, aggregate: Any) -> list[Any]:
    return [builder.extract_value(aggregate, i) for i in range(len(aggregate.type))]
