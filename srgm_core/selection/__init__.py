"""Choosing a model by Ullah's rule, and scoring predictions on data that the fit has not seen."""

from srgm_core.selection._holdout import psse
from srgm_core.selection._life import Life, release_life
from srgm_core.selection._rule import Candidate, SelectionRule, apply_rule
from srgm_core.selection._selecting import Selection, select_models
from srgm_core.selection._validating import Score, Validation, validate_models

__all__ = [
    "Candidate",
    "Life",
    "Score",
    "Selection",
    "SelectionRule",
    "Validation",
    "apply_rule",
    "psse",
    "release_life",
    "select_models",
    "validate_models",
]
