from pathlib import Path
from typing import Annotated

import typer

from srgm_flows.cli.options import (
    DEFAULT_WAREHOUSE,
    DaskOption,
    ProjectsOption,
    WaitOption,
    WarehouseOption,
)


def command(
    config: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="The configuration file: srgm.toml, or the demo's own in a demo warehouse.",
        ),
    ] = None,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
    projects: ProjectsOption = None,
    as_of: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="Ignore what happened after this date or time (UTC)."),
    ] = None,
    overrides: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="SECTION.KEY=VALUE",
            help="Another setting for this run, such as cleaning.preset=ullah; may be repeated.",
        ),
    ] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="SECTION.KEY=A,B",
            help="Study every combination of these values, in tables of its own; may be repeated.",
        ),
    ] = None,
    full: Annotated[bool, typer.Option("--full", help="Fit unchanged releases again too.")] = False,
    dask: DaskOption = None,
    wait: WaitOption = 0,
) -> None:
    """Count and fit again from the stored extracts, with no network."""
    from srgm_flows.cli.running import run_and_tell
    from srgm_flows.cli.stored_job import stored_job
    from srgm_flows.cli.study import study_and_tell
    from srgm_flows.pipeline.study import Variant
    from srgm_flows.settings.grid import variants
    from srgm_flows.warehouse.lock import writing

    job = stored_job(config, warehouse, projects, as_of, overrides or (), full)
    names = [project.name for project in job.projects]
    study = [
        Variant(
            n, varied, stored_job(config, warehouse, names, as_of, (*(overrides or ()), *varied))
        )
        for n, varied in enumerate(variants(vary) if vary else ())
    ]
    with writing(warehouse, "reanalyze", wait) as place:
        if study:
            study_and_tell(study, place, dask)
        else:
            run_and_tell(job, place, dask)
