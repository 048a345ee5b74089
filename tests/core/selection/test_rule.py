from math import nan

import numpy as np
import pytest

from srgm_core.selection import SelectionRule, apply_rule, release_life

# Ullah, Morisio and Vetrò, table 2 (GNOME 2.0, weeks 12 to 16). Its R² all exceed 0.97.
GNOME_SEEN = [58, 58, 66, 72, 74]
GNOME = {
    "musa_okumoto": [945, 446, nan, nan, nan],
    "inflection_s": [66, 791, nan, nan, nan],
    "goel_okumoto": [926, 455, nan, nan, nan],
    "delayed_s": [68, 71, 78, 86, 90],
    "logistic": [59, 62, 69, 78, 83],
    "yamada_exponential": [1743, 883, nan, nan, nan],
    "gompertz": [73, 74, 84, nan, nan],
    "generalized_goel": [105, 100, 202, nan, nan],
}


def judged(columns, seen, r2=0.97, **options):
    predictions = np.array(list(columns.values()), dtype=float).T
    r2 = np.broadcast_to(r2, predictions.shape)
    return {c.model: c for c in apply_rule(list(columns), seen, predictions, r2, **options)}


def reasons(*args, **options):
    return [candidate.reason for candidate in judged(*args, **options).values()]


def test_the_papers_table_chooses_nothing_at_ten_percent():
    candidates = judged(GNOME, GNOME_SEEN)
    assert {candidate.reason for candidate in candidates.values()} == {"unstable"}
    assert candidates["delayed_s"].predictions.tolist() == [68, 71, 78, 86]
    assert candidates["logistic"].predictions.tolist() == [59, 62, 69]


def test_the_papers_table_chooses_delayed_s_at_13_3_percent():
    candidates = judged(GNOME, GNOME_SEEN, rule=SelectionRule(stability=0.133))
    assert [(c.model, c.predictions[-1]) for c in candidates.values() if not c.reason] == [
        ("delayed_s", 90)
    ]
    assert candidates["logistic"].reason == "lower_prediction"
    assert candidates["gompertz"].reason == "unstable"


def test_a_failure_in_any_week_rejects_for_good():
    columns = {"gap": [nan, 60], "poor": [60, 60], "low": [49, 52], "endless": [60, np.inf]}
    r2 = [[0.99, 0.94, 0.99, 0.99], [0.99] * 4]
    assert reasons(columns, [50, 50], r2) == [
        "no_finite_optimum",
        "poor_fit",
        "below_count",
        "no_finite_optimum",
    ]


def test_a_value_exactly_at_a_threshold_passes():
    assert reasons({"edge": [70, 77]}, [70, 77], r2=0.95) == [None]


def test_a_reduced_model_competes_as_the_simpler_one_once():
    both = {"rich": [60, 60.01], "simple": [60, 60]}
    assert reasons(both, [50, 50], reduces_to={"rich": "simple"}) == ["same_as_simpler", None]
    twins = {"shaky": [90, 60], "steady": [60, 60]}
    reduced = {"shaky": "simple", "steady": "simple"}
    assert reasons(twins, [50, 50], reduces_to=reduced) == ["same_as_simpler", None]


@pytest.mark.parametrize(
    ("counts", "before_release", "expected"),
    [
        ([4, 0, 2, 0, 0, 0], 0, (3, 6, False, 0)),
        ([4, 0, 2, 0, 0], 0, (3, 6, True, 0)),
        ([4, 2, 0, 0, 0, 1, 1], 0, (2, 6, False, 2)),
        ([4, 0, 0, 0, 0, 2, 0], 3, (6, 6, True, 0)),  # Quiet weeks before release end nothing.
        ([4, 0, 0, 0, 0, 0, 2], 3, (1, 4, False, 2)),
        ([0, 0, 0, 0, 5, 1], 0, (6, 6, True, 0)),
        ([0, 0], 0, (0, 0, True, 0)),
    ],
)
def test_life_ends_before_the_first_quiet_stretch_after_release(counts, before_release, expected):
    life = release_life(counts, before_release, quiet_weeks=3)
    assert (life.weeks, life.defects, life.is_alive, life.later_reports) == expected
