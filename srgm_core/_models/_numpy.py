"""Pieces of the models' NumPy formulas."""

from typing import Any

import numpy as np


def expit(z: Any) -> Any:
    return 1 / (1 + np.exp(-z))


def log_expm1(z: Any) -> Any:
    """ln(e^z - 1), also where e^z overflows."""
    return z + np.log(-np.expm1(-z))


def power(t: Any, log_factor: Any, exponent: Any) -> Any:
    """e^log_factor t^exponent, with 0^0 = 1."""
    return np.exp(log_factor + np.where(exponent == 0, 0.0, exponent * np.log(t)))


def special() -> Any:
    """`scipy.special`, imported only by those who evaluate a curve that needs it."""
    import scipy.special

    return scipy.special
