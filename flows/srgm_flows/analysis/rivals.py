"""Every forecasting method but `pooled`: the baseline, and those of the papers."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from srgm_core import PAPER_MODELS, BatchFit, Curve, fit_batch
from srgm_core.forecast import (
    Bands,
    bayesian_goel_okumoto,
    count_bands,
    fit_switching,
)
from srgm_core.selection import select_models
from srgm_flows.analysis.cases import Case
from srgm_flows.analysis.peers import Peers
from srgm_flows.analysis.posteriors import posterior_of
from srgm_flows.analysis.selection import selection_rule
from srgm_flows.analysis.series import ProjectHistory
from srgm_flows.settings.forecast import Method

_NAIVE_WEEKS = 13
_LARGEST_FORECAST = 1e9

Answers = list[Bands | None]  # for each case, a column a horizon
_Predictive = tuple[NDArray[np.float64], NDArray[np.float64]]


class Rivals:
    """Answers one project's cases, each from what preceded its origin."""

    def __init__(
        self, history: ProjectHistory, cases: Sequence[Case], horizons: Sequence[int]
    ) -> None:
        self._rules, self._cases, self._horizons = history.rules, cases, np.array(horizons)
        self._counts = [case.counts for case in cases]
        self.peers = Peers(history)

    def answers(self, method: Method) -> Answers:
        methods: dict[Method, Callable[[], Answers]] = {
            "naive": self._naive,
            "best_r2": self._best_r2,
            "best_aic": self._best_aic,
            "median_mle": self._median_mle,
            "ullah": self._ullah,
            "bounded": self._bounded,
            "bayes_go": partial(self._bayesian, "goel_okumoto"),
            "bayes_rate_change": partial(self._bayesian, "rate_change"),
            "bayes_poster": partial(self._bayesian, "rate_change_poster"),
            "covariates": self._covariates,
            "markov": self._markov,
        }
        return methods[method]() if self._cases else []

    def _naive(self) -> Answers:
        recent = [(c.reports >= c.origin - 7 * _NAIVE_WEEKS).sum() for c in self._cases]
        return _with_poisson_noise(np.outer(recent, self._horizons) / _NAIVE_WEEKS)

    def _best_r2(self) -> Answers:
        fits = fit_batch(self._counts, PAPER_MODELS, "lse", threads=1)
        return self._from_curves([_best(fits, row, -r2) for row, r2 in enumerate(fits.r2)])

    def _best_aic(self) -> Answers:
        fits = self._likelihood_fits
        return self._from_curves([_best(fits, row, aic) for row, aic in enumerate(fits.aic)])

    def _median_mle(self) -> Answers:
        points = np.full((len(self._cases), len(self._horizons)), np.nan)
        for row, case in enumerate(self._cases):
            curves = filter(None, (self._likelihood_fits.curve(row, m) for m in PAPER_MODELS))
            if expected := [self._expected(curve, case) for curve in curves]:
                points[row] = np.median(expected, axis=0)
        return _with_poisson_noise(points)

    def _ullah(self) -> Answers:
        models, rule = self._rules.analysis.candidates, selection_rule(self._rules)
        chosen = select_models(self._counts, models, rule, threads=1)
        return self._from_curves([selection.curve for selection in chosen])

    def _bounded(self) -> Answers:
        return self._from_curves([self.peers.bounded_curve(case) for case in self._cases])

    def _bayesian(self, model: str) -> Answers:
        def answer(case: Case) -> _Predictive | None:
            first_week = case.release.series.first_week
            posterior = posterior_of(case.counts, first_week, model, self._rules.forecast)
            return posterior.predictive(self._horizons, case.start) if posterior else None

        return self._each(answer)

    def _covariates(self) -> Answers:
        def answer(case: Case) -> _Predictive | None:
            if prior := self.peers.prior_from_covariates(case):
                posterior = bayesian_goel_okumoto(case.counts, prior=prior)
                return posterior.predictive(self._horizons, case.start)
            return None

        return self._each(answer)

    def _markov(self) -> Answers:
        return self._each(lambda c: fit_switching(c.counts).predictive(self._horizons, c.start))

    @cached_property
    def _likelihood_fits(self) -> BatchFit:
        return fit_batch(self._counts, PAPER_MODELS, "mle", threads=1)

    def _each(self, answer: Callable[[Case], _Predictive | None]) -> Answers:
        found = [answer(case) if case.counts.any() else None for case in self._cases]
        filler = np.ones((2, len(self._horizons)))
        means, shapes = np.stack([np.array(pair) if pair else filler for pair in found], axis=1)
        bands = count_bands(means, shapes).widening()
        return [bands[row] if pair else None for row, pair in enumerate(found)]

    def _expected(self, curve: Curve, case: Case) -> NDArray[np.float64]:
        so_far, *later = curve.mean(case.start + np.concatenate([[0], self._horizons]))
        return np.array(later) - so_far

    def _from_curves(self, curves: Sequence[Curve | None]) -> Answers:
        unanswered = np.full(len(self._horizons), np.nan)
        pairs = zip(curves, self._cases, strict=True)
        return _with_poisson_noise(
            np.array(
                [self._expected(curve, case) if curve else unanswered for curve, case in pairs]
            )
        )


def _best(fits: BatchFit, row: int, badness: NDArray[np.float64]) -> Curve | None:
    """The best of the models that have a finite optimum."""
    return next(filter(None, (fits.curve(row, fits.models[i]) for i in np.argsort(badness))), None)


def _with_poisson_noise(points: NDArray[np.float64]) -> Answers:
    """A point forecast stays as it is, with the intervals its own Poisson process implies."""
    means = np.clip(np.nan_to_num(points), 0, _LARGEST_FORECAST)
    noise = count_bands(means)
    lo50, lo90 = np.minimum(noise.lo50, means // 1), np.minimum(noise.lo90, means // 1)
    bands = Bands(means, lo50, noise.hi50, lo90, noise.hi90).widening()
    return [None if np.isnan(point).any() else bands[row] for row, point in enumerate(points)]
