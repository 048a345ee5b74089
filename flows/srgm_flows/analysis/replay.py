"""A project's whole backtest: of its releases' forecasts, and of its advice."""

from collections.abc import Sequence
from dataclasses import dataclass

from srgm_flows.analysis.advice.backtest import backtest_advice
from srgm_flows.analysis.forecasting.backtest import backtest_project
from srgm_flows.analysis.forecasting.learning import Learned
from srgm_flows.domain.catalog import Tables
from srgm_flows.domain.histories import ProjectHistory


@dataclass(frozen=True)
class Replay:
    """One project's backtest, as a piece of work that can be sent to another machine."""

    history: ProjectHistory
    learned: Learned
    horizons: Sequence[int]
    methods: Sequence[str]


def replay(piece: Replay, threads: int) -> Tables:
    releases = backtest_project(piece.history, piece.learned, piece.horizons, piece.methods)
    return releases | backtest_advice(piece.history, piece.learned, piece.horizons)
