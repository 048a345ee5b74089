"""How often the 95% intervals hold the truth, on simulated weekly counts from known curves.

    python benchmarks/interval_coverage.py

Each row fits the model that made the data. The residual's truth is the number of defects that
were drawn after the last week, not its expectation.
"""

import numpy as np

from srgm_core import Curve, FailureData, fit, intervals, intervals_batch

RUNS, PARAMETER_RUNS = 2000, 100
GOEL_OKUMOTO = Curve("goel_okumoto", {"a": 100, "b": 0.04})
GOMPERTZ = Curve("gompertz", {"a": 100, "b": 0.9, "k": 0.05})
# The curve, the weeks observed, and the variance of a count over its mean.
CASES = [
    (Curve("goel_okumoto", {"a": 20, "b": 0.04}), 40, 1),
    (GOEL_OKUMOTO, 15, 1),
    (GOEL_OKUMOTO, 40, 1),
    (GOEL_OKUMOTO, 120, 1),
    (Curve("generalized_goel", {"a": 100, "b": 0.005, "c": 1.6}), 40, 1),
    (Curve("inflection_s", {"a": 100, "b": 0.1, "phi": 5}), 40, 1),
    (Curve("delayed_s", {"a": 100, "b": 0.08}), 40, 1),
    (Curve("yamada_exponential", {"a": 150, "r": 1.5, "b": 0.02}), 40, 1),
    (Curve("logistic", {"a": 100, "k": 20, "b": 0.12}), 40, 1),
    (GOMPERTZ, 40, 1),
    (GOEL_OKUMOTO, 40, 3),
    (GOMPERTZ, 40, 3),
]


def simulate(curve: Curve, weeks: int, spread: float) -> tuple[np.ndarray, np.ndarray]:
    random = np.random.default_rng(0)
    expected = np.diff([*curve.mean(np.arange(weeks) + 1), curve.total], prepend=0)
    rates = np.broadcast_to(expected, (RUNS, weeks + 1))
    counts = random.poisson(random.gamma(rates / (spread - 1), spread - 1) if spread > 1 else rates)
    return counts[:, :-1], counts[:, -1]


def share_held(ends: np.ndarray, truth: np.ndarray | float) -> str:
    """A series with no interval counts as a miss."""
    return f"{np.mean((ends[:, 0] <= truth) & (truth <= ends[:, 1])):.1%}"


def parameters_held(curve: Curve, counts: np.ndarray, dispersion: float | str) -> str:
    """Over all parameters of the fits with the status "ok"."""
    held = []
    for data in map(FailureData.from_counts, counts[:PARAMETER_RUNS]):
        if (result := fit(data, curve.model)).status == "ok":
            ends = intervals(data, result, dispersion=dispersion).parameters
            held += [low <= curve.parameters[name] <= high for name, (low, high) in ends.items()]
    return f"{np.mean(held):.1%}"


def main() -> None:
    print("model, total, weeks, spread, dispersion | total, residual, parameters held | open-ended")
    for curve, weeks, spread in CASES:
        counts, later = simulate(curve, weeks, spread)
        for dispersion in (1.0,) if spread == 1 else (1.0, "estimate"):
            found = intervals_batch(counts, curve.model, dispersion=dispersion)
            print(
                f"{curve.model:19}{curve.total:4.0f}{weeks:4}{spread:2} {dispersion!s:8} |",
                share_held(found.total, curve.total),
                share_held(found.residual, later),
                parameters_held(curve, counts, dispersion),
                f"| {np.isinf(found.total[:, 1]).mean():.0%}",
            )


if __name__ == "__main__":
    main()
