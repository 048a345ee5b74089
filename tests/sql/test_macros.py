"""The macros stored in a published database, against srgm_core and closed forms."""

import math
import re
import shutil
from datetime import date

import duckdb
import numpy as np
import pytest
from scipy import stats

import srgm_sql
from srgm_core import Curve, fit_batch, get_model, model_names
from srgm_flows.runtime.sql import literal
from srgm_flows.warehouse.published import connect
from tests.support.invented_rows import empty_warehouse, insert, insert_fit

MODELS = [name for name in model_names() if not get_model(name).needs_times]
TIMES = np.array([0, 1e-9, 1e-3, 0.5, 1, 3, 10, 26, 49.99, 50, 50.01, 150, 1e3, 1e6])
# Steep, flat and far-off curves, some with parameters that only their logarithms can hold.
EXTREMES = [
    ("musa_okumoto", {"a": 0.01, "log_b": 5000}),
    ("musa_okumoto", {"a": 1e14, "b": 1e-15}),
    ("goel_okumoto", {"a": 1e14, "b": 1e-15}),
    ("goel_okumoto", {"a": 10, "b": 1e17}),
    ("generalized_goel", {"a": 90, "log_b": -1000 * math.log(50), "c": 1000}),
    ("generalized_goel", {"a": 90, "b": 2, "c": 1}),
    ("generalized_goel", {"a": 90, "b": 2, "c": 1e-5}),
    ("inflection_s", {"a": 90, "b": 100, "log_phi": 5000}),
    ("inflection_s", {"a": 90, "b": 0.1, "phi": 0}),
    ("delayed_s", {"a": 1e6, "b": 1e-4}),
    ("yamada_exponential", {"a": 1e12, "r": 1e-10, "b": 0.1}),
    ("yamada_exponential", {"a": 90, "r": 1e10, "b": 1e-11}),
    ("gompertz", {"a": 90, "b": 0.1, "log_k": -1e50}),
    ("gompertz", {"a": 90, "log_b": -1e-12, "log_k": -1e-9}),
    ("logistic", {"a": 90, "b": 100, "log_k": 5000}),
    ("gamma", {"a": 90, "b": 3000, "c": 150_000}),
    ("gamma", {"a": 90, "b": 0.1, "c": 1e-5}),
    ("gamma", {"a": 90, "b": 0.1, "c": 1}),
    ("pareto", {"a": 90, "c": 1e10, "s": 1e11}),
    ("pareto", {"a": 1e9, "c": 1e-9, "s": 1e-200}),
    ("frechet", {"a": 90, "mu": math.log(50), "sigma": 1e-3}),
    ("log_logistic", {"a": 90, "mu": 2, "sigma": 1}),
    ("log_logistic", {"a": 90, "mu": math.log(50), "sigma": 1e-3}),
    ("log_normal", {"a": 1e90, "mu": 200, "sigma": 10}),
    ("log_normal", {"a": 90, "mu": math.log(50), "sigma": 1e-4}),
    ("truncated_normal", {"a": 90, "mu": -1e4, "sigma": 500}),
    ("truncated_normal", {"a": 90, "mu": 50, "sigma": 0.01}),
    ("truncated_min_gumbel", {"a": 90, "mu": 50, "sigma": 0.01}),
    ("truncated_min_gumbel", {"a": 90, "mu": 2e7, "sigma": 1e6}),
    ("truncated_max_gumbel", {"a": 90, "mu": 50, "sigma": 0.01}),
    ("truncated_max_gumbel", {"a": 90, "mu": -300, "sigma": 10}),
]
HALVING = {"a": 64, "b": math.log(2)}  # m(t) = 64 (1 - 2^-t)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Release day is 2020-01-15, and the clock starts two weeks before it."""
    folder = tmp_path_factory.mktemp("macros")
    with empty_warehouse(folder) as connection:
        release = ("p", "1", date(2020, 1, 15), -2)
        insert(connection, "releases", "project release anchor_date first_week", release)
        insert_fit(connection, "goel_okumoto", HALVING, total=64)
    return folder


@pytest.fixture
def db(folder):
    with duckdb.connect(folder / "srgm.duckdb") as connection:
        connection.begin()
        yield connection
        connection.rollback()


def value(db, expression, model="goel_okumoto"):
    [(result,)] = db.execute(f"select {expression} from curves where model = ?", [model]).fetchall()
    return result


def assert_macros_agree(db, curves):
    """Store each curve as a reduced fit, whose own name then serves as its number."""
    key = {"project": "p", "release": "1", "process": "detection", "method": "mle"}
    fits = [
        (str(i), c.model, c.total if c.total < math.inf else None) for i, c in enumerate(curves)
    ]
    insert(db, "fits", "model reduces_to total", *fits, status="reduced", **key)
    values = [(str(i), *item) for i, c in enumerate(curves) for item in c.parameters.items()]
    insert(db, "parameters", "model name value", *values, **key)
    query = """
        select curve_mean(curve, t), curve_intensity(curve, t), curve_residual(curve, t),
            curve_reliability(curve, t, 2.5)
        from curves, unnest(?) as times(t) where method = 'mle' order by model::integer, t
    """
    rows = np.array(db.execute(query, [TIMES.tolist()]).fetchall(), dtype=float)
    for curve, found in zip(curves, rows.reshape(len(curves), len(TIMES), 4), strict=True):
        mean, later = curve.mean(TIMES), curve.mean(TIMES + 2.5)
        expected = np.array(
            [mean, curve.intensity(TIMES), curve.total - mean, np.exp(mean - later)]
        )
        expected[np.isinf(expected)] = np.nan
        np.testing.assert_allclose(found.T, expected, rtol=1e-7, atol=1e-10, err_msg=str(curve))


def test_extreme_curves_of_every_model_agree_with_the_core(db):
    assert {model for model, _ in EXTREMES} == set(MODELS), (
        "Add the model to 3_models.sql and here."
    )
    assert_macros_agree(db, [Curve(model, parameters) for model, parameters in EXTREMES])


def test_curves_fitted_to_simulated_counts_agree_with_the_core(db):
    random = np.random.default_rng(8)
    shapes = [stats.gamma(c, scale=scale) for c in (0.5, 1, 2, 30) for scale in (1, 5, 20)]
    counts = [random.poisson(200 * np.diff(shape.cdf(np.arange(61)))) for shape in shapes]
    batch = fit_batch(counts, MODELS, threads=1)
    curves = [c for i in range(len(counts)) for m in MODELS if (c := batch.curve(i, m))]
    assert {curve.model for curve in curves} == set(MODELS)
    assert_macros_agree(db, curves)


@pytest.mark.parametrize(
    ("model", "parameters", "distribution"),
    [
        ("delayed_s", {"b": 0.1}, stats.gamma(2, scale=10)),
        ("gamma", {"b": 0.5, "c": 20}, stats.gamma(20, scale=2)),
        ("log_normal", {"mu": 3, "sigma": 0.7}, stats.lognorm(0.7, scale=math.exp(3))),
    ],
)
def test_far_tails_keep_their_digits(db, model, parameters, distribution):
    insert_fit(db, model, {"a": 1} | parameters)
    found = value(db, f"[curve_mean(curve, t) for t in {TIMES.tolist()}::double[]]", model)
    np.testing.assert_allclose(found, distribution.cdf(TIMES), rtol=1e-11)


def test_the_published_gompertz_value(db):
    insert_fit(db, "gompertz", {"a": 57.80, "b": 0.99917, "k": 0.04774}, total=57.80)
    assert value(db, "curve_intensity(curve, 1835.71)", "gompertz") == pytest.approx(0.016393, 1e-4)
    assert value(db, "curve_residual(curve, 1835.71)", "gompertz") == pytest.approx(28, abs=0.01)


@pytest.mark.parametrize(
    "moment",
    [
        "2",
        "date '2020-01-15'",
        "'2020-01-15'",
        "timestamp '2020-01-15 00:00:00'",
        "timestamptz '2020-01-15 09:00:00+09'",
        "(select anchor_date from releases)",
    ],
)
def test_a_moment_is_a_number_a_date_or_a_time_in_any_zone(db, moment):
    db.execute("set TimeZone = 'America/Denver'")
    calls = [f"curve_{name}(curve, {moment})" for name in ("time", "mean", "intensity", "residual")]
    found = value(db, f"[{', '.join(calls)}, curve_reliability(curve, {moment}, 3)]")
    assert found == pytest.approx([2, 48, 16 * math.log(2), 16, math.exp(-14)], rel=1e-12)


def test_the_curve_may_be_a_subquery(db):
    assert db.sql("select curve_mean((select curve from curves), 2)").fetchall() == [
        (pytest.approx(48),)
    ]


def test_what_has_no_answer_is_null(db):
    for call in (
        "curve_mean(curve, -0.1)",
        "curve_intensity(curve, date '2019-12-31')",
        "curve_residual(curve, null)",
        "curve_mean(curve, 'nan'::double)",
        "curve_reliability(curve, -1, 4)",
        "curve_reliability(curve, 5, -1)",
    ):
        assert value(db, call) is None, call
    insert_fit(db, "users_own", HALVING, total=64)
    insert_fit(db, "musa_okumoto", HALVING, status="unbounded")
    insert_fit(db, "delayed_s", {}, status="degenerate")
    insert_fit(db, "generalized_goel", HALVING, total=64)  # It lacks c.
    query = """
        select curve_mean(curve, 1), curve_intensity(curve, 1), curve_reliability(curve, 1, 4)
        from curves where model != 'goel_okumoto'
    """
    assert db.sql(query).fetchall() == [(None, None, None)] * 4


def test_the_view_has_the_detection_fits_and_marks_the_chosen_one(db):
    insert_fit(db, "goel_okumoto", HALVING, method="mle")
    insert_fit(db, "go_go", HALVING, process="resolution")
    insert(db, "selections", "project release model is_chosen", ("p", "1", "goel_okumoto", True))
    rows = db.sql("select method, is_chosen from curves order by method").fetchall()
    assert rows == [("lse", True), ("mle", False)]


@pytest.mark.parametrize("prefix", ["", '"other name".'])
def test_a_moved_file_works_under_any_name_beside_look_alikes(folder, tmp_path, prefix):
    moved = shutil.copy(folder / "srgm.duckdb", tmp_path / "moved.duckdb")
    with duckdb.connect() as connection:
        connection.execute(f"""
            create macro curve_mean(curve, t) as 0; create macro curve_time(curve, t) as 0;
            create table fits as select 0;
            attach {literal(moved)} as "other name" (read_only);
        """)
        if not prefix:
            connection.execute('use "other name"')
        query = f"""
            select {prefix}curve_reliability(curve, date '2020-01-15', 3),
                {prefix}curve_residual(curve, 2), {prefix}curve_intensity(curve, 0)
            from {prefix}curves
        """
        assert connection.execute(query).fetchone() == pytest.approx(
            (math.exp(-14), 16, 64 * math.log(2))
        )


def test_the_chosen_curves_restate_the_demos_measures(demo_warehouse):
    query = """
        select
            [curve_residual(curve, as_of), curve_intensity(curve, as_of),
                curve_reliability(curve, as_of, mission_weeks)],
            [residual, intensity_per_week, reliability]
        from curves join release_measures using (project, release) join projects using (project)
        where is_chosen
    """
    with connect(demo_warehouse) as connection:
        rows = np.array(connection.sql(query).fetchall(), dtype=float)
    assert len(rows)
    np.testing.assert_allclose(rows[:, 0], rows[:, 1], rtol=1e-6, atol=1e-9)


def test_nothing_stored_calls_if_which_older_clients_cannot_find():
    for name in srgm_sql.names("macros"):
        assert not re.search(r"^(?!\s*--).*\bif\(", srgm_sql.query("macros", name), flags=re.M), (
            name
        )
