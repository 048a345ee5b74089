"""On series that no reference holds, against a search written apart from the kernel."""

import numpy as np
import pytest

from srgm_core import PAPER_MODELS, fit_batch, fit_windows
from tests.support import multistart
from tests.support.hard_series import hard_series
from tests.support.reference import weekly_series


def assert_true_optima(series, model, method):
    batch = fit_batch(series, [model], method)
    for row, counts in enumerate(series):
        result = batch.fit(row, model)
        loss = result.sse if method == "lse" else -result.loglik
        slack = 1e-6 * loss + 1e-9
        assert loss <= multistart.best_loss(model, counts, method) + slack, (counts, result)
        unbounded = multistart.unbounded_loss(model, counts, method)
        if "with no total" in result.note:
            assert loss == pytest.approx(unbounded, rel=1e-4), (counts, result)
        elif result.curve:
            mean = result.curve.mean(np.arange(len(counts)) + 1)
            assert multistart.sse(mean, counts) == pytest.approx(result.sse, rel=1e-6)
            assert loss < unbounded, (counts, result)


@pytest.mark.parametrize("method", ["lse", "mle"])
@pytest.mark.parametrize("model", PAPER_MODELS)
def test_simulated_series(model, method):
    assert_true_optima(hard_series(seed=PAPER_MODELS.index(model), each=2), model, method)


@pytest.mark.parametrize("model", PAPER_MODELS)
def test_real_releases_while_they_were_young(shared, model):
    series = list(weekly_series(shared).values())[PAPER_MODELS.index(model) :: 25]
    young = [counts[: np.searchsorted(counts.cumsum(), counts[0] + 15) + 4] for counts in series]
    assert_true_optima(young, model, "lse")


@pytest.mark.parametrize(
    "counts",
    [
        [0, 0, 9, 40, 2, 0, 0, 1, 0, 0, 0, 0],
        [270, 98, 4, 0, 9, 0, 7],
        [1, 0, 0, 0, 0, 0, 30, 90, 8, 0, 1] + [0] * 40,
    ],
)
@pytest.mark.parametrize("model", ["generalized_goel", "inflection_s", "gompertz", "logistic"])
def test_a_sharp_burst_does_not_strand_the_search_on_a_step(model, counts):
    assert_true_optima([np.array(counts)], model, "lse")


@pytest.mark.parametrize(("method", "each"), [("lse", 8), ("mle", 2)])
def test_warm_started_windows_equal_cold_fits(method, each):
    series = hard_series(seed=20, each=each)
    ends = [np.arange(len(counts) * 3 // 4, len(counts) + 1) for counts in series]
    warm = fit_windows(series, ends, method=method)
    prefixes = [counts[:end] for counts, some in zip(series, ends, strict=True) for end in some]
    cold = fit_batch(prefixes, method=method)
    np.testing.assert_array_equal(warm.status, cold.status)
    measure = "sse" if method == "lse" else "loglik"
    np.testing.assert_allclose(getattr(warm, measure), getattr(cold, measure), 1e-7, 1e-9)
    is_modest = (
        cold.residual < 0.9 * cold.total
    )  # Far beyond the data the loss hardly depends on the total.
    np.testing.assert_allclose(warm.total[is_modest], cold.total[is_modest], rtol=1e-3)
