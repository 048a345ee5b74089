from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from srgm_flows.cli.options import UnusedConfigOption
from srgm_flows.runtime.errors import InputError
from srgm_flows.runtime.logs import get_logger

logger = get_logger(__name__)

_LARGEST = 1e30  # Products of times and costs must not overflow.


class Method(StrEnum):
    mle = "mle"
    lse = "lse"


def _positive(value: float | None) -> float | None:
    if value is not None and not 0 < value <= _LARGEST:
        raise typer.BadParameter("must be a positive number, up to 1e30")
    return value


def _not_negative(value: float | None) -> float | None:
    if value is not None and not 0 <= value <= _LARGEST:
        raise typer.BadParameter("must be 0 or a positive number, up to 1e30")
    return value


def _share(value: float) -> float:
    if not 0 < value < 1 - 1e-12:
        raise typer.BadParameter("must lie between 0 and 1, such as 0.9")
    return value


def _option(metavar: str, text: str, check: Any = None) -> Any:
    return typer.Option(metavar=metavar, help=text, callback=check)


def command(
    file: Annotated[Path, typer.Argument(help="Failure times or counts: a CSV file or workbook.")],
    method: Annotated[
        Method, typer.Option(help="Maximum likelihood or least squares.")
    ] = Method.mle,
    model: Annotated[
        list[str] | None, _option("NAME", "Only this model; may be repeated. [default: all]")
    ] = None,
    sheet: Annotated[str | None, _option("NAME", "The workbook's sheet.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print everything as JSON.")] = False,
    report: Annotated[Path | None, _option("FILE", "Also write an HTML report.")] = None,
    mission: Annotated[
        float | None,
        _option(
            "TIME", "Time to run without failure. [default: the mean gap or period]", _positive
        ),
    ] = None,
    target: Annotated[float, _option("SHARE", "Reliability to reach.", _share)] = 0.9,
    further: Annotated[
        float | None,
        _option("TIME", "Further testing time. [default: a tenth of the data's]", _positive),
    ] = None,
    next_defects: Annotated[
        int, typer.Option("--next", metavar="N", min=1, max=10**9, help="Failures to wait for.")
    ] = 1,
    cost_fix_before: Annotated[
        float | None, _option("COST", "Of a defect found in testing. [default: 1]", _not_negative)
    ] = None,
    cost_fix_after: Annotated[
        float | None,
        _option("COST", "Of one found in the field. [default: five times that]", _not_negative),
    ] = None,
    cost_per_time: Annotated[
        float | None,
        _option("COST", "Of a unit of testing time. [default: as the fixes so far]", _not_negative),
    ] = None,
    life: Annotated[
        float | None,
        _option("TIME", "When the software retires. [default: ten times the data's]", _positive),
    ] = None,
    level: Annotated[float, _option("SHARE", "Confidence level of intervals.", _share)] = 0.95,
    significance: Annotated[float, _option("SHARE", "Level of the trend tests.", _share)] = 0.05,
    fit_share: Annotated[
        float, _option("SHARE", "For the PSSE: fit this much, predict the rest.", _share)
    ] = 0.9,
    tail: Annotated[
        float | None, _option("TIME", "Failure-free time after the last failure.", _not_negative)
    ] = None,
    end: Annotated[float | None, _option("TIME", "Or: when observation ended.", _positive)] = None,
    kind: Annotated[
        str | None, _option("KIND", "What the column holds: intervals, times, counts, cumulative.")
    ] = None,
    column: Annotated[str | None, _option("NAME", "That column's header or number.")] = None,
    time_column: Annotated[str | None, _option("NAME", "For counts: the intervals' ends.")] = None,
    resolved_column: Annotated[
        str | None, _option("NAME", "For counts: defects resolved; fits the resolution models.")
    ] = None,
    decimal: Annotated[str | None, _option("MARK", "The decimal mark: . or ,")] = None,
    date_order: Annotated[
        str | None, _option("ORDER", "day_first, month_first or year_first.")
    ] = None,
    encoding: Annotated[str | None, _option("NAME", "The file's text encoding.")] = None,
    config: UnusedConfigOption = None,
    warehouse: Annotated[Path | None, typer.Option(hidden=True)] = None,
) -> None:
    """Fit the growth models to one failure data set, and say what follows from them."""
    from srgm_core import on_compile
    from srgm_flows.analysis.fitting.data_set import analyse_file
    from srgm_flows.analysis.fitting.decisions import decision_inputs
    from srgm_flows.cli import fit_json, fit_request, fit_text
    from srgm_flows.domain.data_set import Fitting

    fitting = Fitting(method.value, fit_request.models(model or ()), level, fit_share, significance)
    layout = {
        "kind": kind,
        "column": column,
        "time_column": time_column,
        "decimal": decimal,
        "date_order": date_order,
        "encoding": encoding,
    }
    failures = fit_request.read_failures(file, sheet, layout, tail, end)
    resolved = fit_request.read_resolved(file, sheet, layout, resolved_column, failures.data)
    for warning in failures.warnings:
        logger.warning(warning)
    try:
        inputs = decision_inputs(
            failures.data,
            mission=mission,
            target=target,
            further=further,
            next_defects=next_defects,
            cost_fix_before=cost_fix_before,
            cost_fix_after=cost_fix_after,
            cost_per_time=cost_per_time,
            life=life,
        )
    except ValueError as error:
        raise InputError(f"Check --life and the costs: {error}.") from error
    with on_compile(
        lambda: logger.info("Compiling the models. This happens once, in about half a minute.")
    ):
        result = analyse_file(failures, fitting, inputs, resolved)
    if report:
        from srgm_flows.report.data_set import write_fit_report

        write_fit_report(result, report)
        logger.info(f"Wrote {report}")
    (fit_json.show_json if as_json else fit_text.show_text)(result)
