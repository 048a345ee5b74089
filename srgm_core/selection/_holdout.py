import math

import numpy as np

from srgm_core._data import FailureData
from srgm_core._fitting import fit
from srgm_core._model import Model


def psse(data: FailureData, model: str | Model, method: str = "mle", share: float = 0.9) -> float:
    """Predictive sum of squared errors: fit the first `share` of the failures or intervals, and
    score the cumulative counts of the rest. NaN if that fit has no finite optimum.
    """
    if not 0 < share < 1:
        raise ValueError(f"the share to fit must lie between 0 and 1, not {share}")
    size = len(data.times)
    if size < 2:
        return math.nan
    known = min(max(1, math.floor(size * share + 1e-9)), size - 1)
    curve = fit(data.head(known), model, method).curve
    if curve is None:
        return math.nan
    errors = np.cumsum(data.counts)[known:] - curve.mean(data.times[known:])
    return float(errors @ errors)
