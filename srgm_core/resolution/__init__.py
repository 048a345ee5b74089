"""The resolution process of Vizarreta et al.: detection time plus correction time."""

from srgm_core.resolution._curve import ResolutionCurve
from srgm_core.resolution._fitting import ResolutionFit, fit_resolution, fit_resolution_batch
from srgm_core.resolution._names import RESOLUTION_MODELS, model_pair

__all__ = [
    "RESOLUTION_MODELS",
    "ResolutionCurve",
    "ResolutionFit",
    "fit_resolution",
    "fit_resolution_batch",
    "model_pair",
]
