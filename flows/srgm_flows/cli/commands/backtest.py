from typing import Annotated

import typer

from srgm_flows.cli.options import (
    DEFAULT_CONFIG,
    DEFAULT_WAREHOUSE,
    ConfigOption,
    DaskOption,
    ProjectsOption,
    WaitOption,
    WarehouseOption,
)
from srgm_flows.runtime.errors import InputError
from srgm_flows.runtime.logs import get_logger

logger = get_logger(__name__)


def command(
    project: ProjectsOption = None,
    horizon: Annotated[
        list[int] | None,
        typer.Option(
            metavar="WEEKS",
            help="Forecast this far: 4, 13, 26 (the default) or 52; may be repeated.",
        ),
    ] = None,
    method: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Score only this method; may be repeated."),
    ] = None,
    config: ConfigOption = DEFAULT_CONFIG,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    dask: DaskOption = None,
    wait: WaitOption = 0,
) -> None:
    """Score every forecasting method on the past, and publish the results."""
    import pyarrow as pa

    from srgm_flows.analysis.forecasting.backtest import STANDARD_HORIZON, Replay, replay
    from srgm_flows.analysis.forecasting.learning import learn
    from srgm_flows.analysis.forecasting.registry import method_names
    from srgm_flows.cli.scoreboard import show_scores
    from srgm_flows.pipeline.backtesting import named, published_histories
    from srgm_flows.pipeline.cluster import cluster_workers
    from srgm_flows.pipeline.runner import Runner
    from srgm_flows.settings.forecast import HORIZONS
    from srgm_flows.warehouse.amend import amend

    for flag, given, known in (
        ("--horizon", horizon, HORIZONS),
        ("--method", method, method_names()),
    ):
        if unknown := [value for value in given or () if value not in known]:
            raise InputError(f"{flag} takes {', '.join(map(str, known))}; not {unknown[0]}.")
    horizons = sorted(set(horizon or [STANDARD_HORIZON]))
    methods = [name for name in method_names() if not method or name in method]

    is_optional = config == DEFAULT_CONFIG and not config.exists()
    everything = published_histories(warehouse, None if is_optional else config)
    chosen = named(everything, project)
    if not chosen:
        raise InputError(f"No project in {warehouse} has been extracted. Run `srgm refresh`.")
    learned = learn(everything)
    pieces = [Replay(history, learned, horizons, methods) for history in chosen]
    results = []
    with cluster_workers(dask) as workers:
        done = Runner(workers).compute("backtest", replay, pieces, len(pieces))
        for result, history in zip(done, chosen, strict=True):
            results.append(result)
            logger.info(f"Replayed {history.project} ({len(results)} of {len(chosen)})")
    tables = {name: pa.concat_tables(result[name] for result in results) for name in results[0]}
    show_scores(tables, chosen, horizons, methods)
    amend(warehouse, "backtest", tables, [history.project for history in chosen], wait)
