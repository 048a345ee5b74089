import pickle
from dataclasses import fields

import numpy as np
import pytest

from srgm_core import PAPER_MODELS, FailureData, fit, fit_batch, fit_windows
from tests.support.hard_series import hard_series

USUAL = [9, 12, 7, 8, 4, 5, 2, 3, 0, 1, 0, 1]


def assert_identical(first, second, rows=slice(None)):
    for field in fields(first):
        if isinstance(values := getattr(first, field.name), np.ndarray):
            np.testing.assert_array_equal(values[rows], getattr(second, field.name))


@pytest.mark.parametrize("method", ["lse", "mle"])
def test_threads_and_neighbours_change_no_bit(method):
    series = hard_series(seed=1, each=40)
    alone = fit_batch(series, method=method, threads=1)
    assert_identical(alone, fit_batch(series, method=method, threads=3))
    assert_identical(alone, fit_batch(series[17:23], method=method), slice(17, 23))


def test_threads_change_no_bit_of_windows():
    series = hard_series(seed=2, each=4)
    ends = [range(len(counts) // 2, len(counts)) for counts in series]
    assert_identical(*(fit_windows(series, ends, threads=n, min_r2=0.9) for n in (1, 2)))


@pytest.mark.parametrize("method", ["lse", "mle"])
def test_odd_series_get_a_status_and_stop_nothing(method):
    odd = [[], [0, 0, 0], [7], [0, 1, 0, 0], [0, 30, 0, 0, 0]]
    batch = fit_batch([*odd, USUAL], method=method)
    assert batch.models == PAPER_MODELS
    assert (batch.status[:-1] == "not_enough_data").all()
    assert np.isnan([batch.total[:-1], batch.sse[:-1], batch.loglik[:-1]]).all()
    assert batch.curve(0, "gompertz") is None
    assert "at once" in batch.fit(4, "gompertz").note
    assert batch.fit(5, "gompertz") == fit(FailureData.from_counts(USUAL), "gompertz", method)


def test_an_empty_batch_has_no_rows():
    assert fit_batch([]).sse.shape == fit_windows([USUAL], [[]]).sse.shape == (0, 8)


def test_parameters_are_padded_and_follow_the_model_that_holds():
    counts = -np.diff(100 * np.exp(-0.2 * np.arange(20)))
    batch = fit_batch([counts], ["goel_okumoto", "yamada_exponential"])
    assert batch.reduces_to.tolist() == [["", "goel_okumoto"]]
    np.testing.assert_allclose(batch.parameters[0], [[100, 0.2, np.nan]] * 2, rtol=1e-6)


def test_windows_after_a_poor_fit_are_skipped():
    counts = [*USUAL, 0, 0, 0, 0, 0, 30, 30, 0, 0]
    ends = range(10, len(counts) + 1)
    whole = fit_windows([counts, USUAL], [ends, [11, 12]])
    stopped = fit_windows([counts, USUAL], [ends, [11, 12]], min_r2=0.9)
    is_poor = whole.r2[: len(ends)] < 0.9
    is_skipped = stopped.status == "skipped"
    np.testing.assert_array_equal(is_skipped[: len(ends)], is_poor.cumsum(axis=0) - is_poor > 0)
    assert is_skipped.any()
    assert not is_skipped[len(ends) :].any()
    np.testing.assert_array_equal(stopped.sse[~is_skipped], whole.sse[~is_skipped])


def test_results_are_frozen_and_travel():
    batch = fit_batch([USUAL])
    with pytest.raises(ValueError, match="read-only"):
        batch.sse[0, 0] = 0
    result = batch.fit(0, "logistic")
    assert pickle.loads(pickle.dumps(batch)).fit(0, "logistic") == result
    assert pickle.loads(pickle.dumps(result)).curve.mean(3) == result.curve.mean(3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fit_batch([USUAL, [1, -2]]), "series 1 must be finite and not negative.*2 is -2"),
        (lambda: fit_batch([[1, np.nan]]), "value 2 is nan"),
        (lambda: fit_batch([[1, "many"]]), "series 0 must be a sequence of numbers"),
        (lambda: fit_batch(USUAL), "series 0 must be a flat sequence"),
        (lambda: fit_batch([USUAL], method="em"), "'lse' or 'mle'"),
        (lambda: fit_batch([USUAL], ["gomperz"]), "did you mean 'gompertz'"),
        (lambda: fit_batch([USUAL], []), "at least one model"),
        (lambda: fit_batch([USUAL], threads=0), "threads must be"),
        (lambda: fit_batch([USUAL]).curve(0, "gamma"), "not among the models fitted"),
        (lambda: fit_windows([USUAL], [[5, 5]]), "ascending"),
        (lambda: fit_windows([USUAL], [[13]]), "up to its length, 12"),
        (lambda: fit_windows([USUAL], []), "as many lists of ends"),
        (lambda: fit(USUAL, "gompertz"), "FailureData.from_counts"),
    ],
)
def test_wrong_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
