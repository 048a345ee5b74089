"""Against independent maximisations of real data, and against the peers."""

from collections import Counter

import pytest

from srgm_core import fit, fit_batch
from tests.support.reference import classic_data, reference_rows, weekly_series

SFRAT = {
    "JM": "jelinski_moranda",
    "GM": "geometric",
    "GO": "goel_okumoto",
    "DSS": "delayed_s",
    "Wei": "generalized_goel",
    "ISS": "inflection_s",
    "MO": "musa_okumoto",
}
PYSRAT = {
    "exp": "goel_okumoto",
    "lxvmin": "generalized_goel",
    "tlogis": "inflection_s",
    "txvmax": "truncated_max_gumbel",
    "txvmin": "truncated_min_gumbel",
    "tnorm": "truncated_normal",
    "lnorm": "log_normal",
    "llogis": "log_logistic",
    "lxvmax": "frechet",
    "gamma": "gamma",
    "pareto": "pareto",
}


def test_least_squares_reach_every_reference_optimum(shared):
    series = weekly_series(shared)
    batch, places = fit_batch(series.values()), {key: i for i, key in enumerate(series)}
    rows = reference_rows(shared, "weekly_least_squares")
    assert len(rows) == 1299
    for row in rows:
        result = batch.fit(places[row["project"], row["release"]], row["model"])
        assert result.status == "ok", row
        assert result.sse <= float(row["sse"]) * (1 + 1e-7), row
        assert result.parameters["a"] == pytest.approx(float(row["a"]), rel=2e-3), row


@pytest.mark.parametrize("label", SFRAT)
def test_failure_times_get_the_maximum_and_its_status(shared, label):
    rows = reference_rows(shared, "sfrat_reference")
    rows = [row for row in rows if (row["input"], row["model"]) == ("failure_times", label)]
    assert len(rows) == 17
    for row in rows:
        result = fit(classic_data(shared, row["dataset"]), SFRAT[label])
        assert result.loglik == pytest.approx(float(row["scipy_loglik"]), abs=1e-6), row
        assert result.aic == pytest.approx(float(row["scipy_aic"]), abs=1e-5), row
        if row["scipy_status"] == "boundary_c_0":
            assert (result.status, result.reduces_to) == ("reduced", "goel_okumoto"), row
            continue
        expected = [float(row[key]) for key in ("scipy_p1", "scipy_p2", "scipy_p3") if row[key]]
        assert result.status == "ok", row
        assert list(result.parameters.values()) == pytest.approx(expected, rel=1e-3), row
        assert bool(result.note) == (row["flag"] == "rejected_N0_below_n"), row


@pytest.mark.parametrize("label", PYSRAT)
def test_counts_are_never_below_pysrat_or_the_independent_search(shared, label):
    rows = [row for row in reference_rows(shared, "pysrat_reference") if row["model"] == label]
    assert len(rows) == 30
    on_boundary = Counter()
    for row in rows:
        result = fit(classic_data(shared, row["dataset"]), PYSRAT[label])
        assert result.loglik >= float(row["loglik_at_params"]) - 1e-7, row
        assert result.loglik >= float(row["scipy_loglik"]) - 1e-5, row
        if row["scipy_status"] == "interior":
            assert result.status == "ok", row
            assert result.total == pytest.approx(float(row["scipy_omega"]), rel=1e-3), row
        elif row["scipy_status"] == "boundary":
            on_boundary[result.reduces_to or result.status] += 1
    expected = {
        "exp": {"unbounded": 5},
        "lxvmin": {"unbounded": 3},
        "tlogis": {"goel_okumoto": 9},
        "txvmax": {"goel_okumoto": 9},
    }
    assert on_boundary == expected.get(label, {})


def test_sys1_gives_the_aic_that_sfrat_publishes(shared):
    published = {"JM": 1950.53, "GM": 1937.03, "GO": 1953.61, "DSS": 2075.15, "Wei": 1938.16}
    data = classic_data(shared, "sfrat_SYS1")
    assert {label: round(fit(data, SFRAT[label]).aic, 2) for label in published} == published
