"""How functions are compiled and cached."""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.extending import intrinsic, register_jitable

F = TypeVar("F", bound=Callable[..., Any])

# Division by zero gives infinity, as in NumPy. With no runtime there is no reference counting,
# which would cost as much as the arithmetic on arrays this short.
_OPTIONS = {"error_model": "numpy", "_nrt": False}
_INTERNAL = {**_OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_FUSED = {"contract"}


def inlined(function: F) -> F:
    """For scalar formulas, which loops can vectorise only once they are inlined."""
    return register_jitable(forceinline=True, fastmath=_FUSED, **_OPTIONS)(function)


def compiled(function: F) -> F:
    """For functions that only compiled code calls."""
    return numba.njit(**_INTERNAL)(function)


def summing(function: F) -> F:
    """Like `compiled`, but sums may be reordered, which lets them vectorise."""
    return numba.njit(fastmath={"reassoc", *_FUSED}, **_INTERNAL)(function)


def exported(function: F) -> F:
    """For functions that Python calls. They are compiled at their first call."""
    function.__qualname__ += _fingerprint(Path(__file__).parent)
    return _cached(lambda **cache: numba.njit(nogil=True, **_OPTIONS, **cache)(function))


def c_function(function: Callable[..., None], signature: Any, formula: Callable[..., Any]) -> Any:
    """Compile `function`, which wraps `formula`, now. The result has an `address`."""
    sources = _fingerprint(Path(__file__).parent, Path(inspect.getfile(formula)).parent)
    function.__qualname__ = f"{formula.__module__}.{formula.__name__}{sources}"
    options = {"fastmath": _FUSED, **_OPTIONS}
    return _cached(lambda **cache: numba.cfunc(signature, **options, **cache)(function))


@intrinsic
def prefer_wide_vectors(_: Any) -> Any:
    """Let the calling function use 512-bit registers where there are any: LLVM is shy of them."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        # A function inlined into its wrapper would lose the attribute.
        builder.function.attributes.update({'"prefer-vector-width"="512"', "noinline"})

    return numba.void(), generate


def _cached(build: Callable[..., Any]) -> Any:
    try:
        return build(cache=True)
    except RuntimeError:  # Neither the package's folder nor the user's cache can be written.
        return build(cache=False)


@cache
def _fingerprint(*folders: Path) -> str:
    """Part of a cache file's name, since numba misses edits to functions in other files."""
    digest = hashlib.sha256()
    for folder in folders:
        for path in sorted(folder.glob("*.py")):
            digest.update(path.read_bytes())
    return "_" + digest.hexdigest()[:12]
