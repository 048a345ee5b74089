from pathlib import Path

import pytest

from srgm_core import PAPER_MODELS
from srgm_flows.runtime.errors import InputError
from srgm_flows.settings.load import parse_config


def settings(line):
    return parse_config(f"[analysis]\n{line}", Path("srgm.toml"), {}).defaults.analysis


@pytest.mark.parametrize(
    ("line", "fitted", "candidates"),
    [
        ("", PAPER_MODELS, PAPER_MODELS),
        ('models = ["gamma", "logistic", "gamma"]', ("gamma", "logistic"), ("logistic",)),
        ('models = ["gamma"]', ("gamma",), ("gamma",)),
        ('selection_models = ["gamma"]', (*PAPER_MODELS, "gamma"), ("gamma",)),
    ],
)
def test_the_selection_keeps_to_the_papers_models_unless_told(line, fitted, candidates):
    assert (settings(line).fitted_models, settings(line).candidates) == (fitted, candidates)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('models = ["Goel-Okumoto"]', "Did you mean goel_okumoto"),
        ("selection_models = []", "at least one"),
        ('resolution_models = ["musa_okumoto+gamma"]', "no total"),
        ("min_r2 = 95", "min_r2"),
        ("stability = true", "stability"),
        ("target_reliability = 1", "target_reliability"),
        ("mission_weeks = inf", "mission_weeks"),
    ],
)
def test_impossible_settings_are_refused(line, message):
    with pytest.raises(InputError, match=message):
        settings(line)
