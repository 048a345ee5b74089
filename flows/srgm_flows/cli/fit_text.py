"""The result of `srgm fit` as tables and plain words."""

import math
import textwrap
from collections import defaultdict
from collections.abc import Callable, Iterator

from srgm_flows.cli.terminal import say, show_table
from srgm_flows.domain.data_set import Decisions, FitResult, ModelResult, Resolution

_WIDTH = 96
_METHODS = {"mle": "maximum likelihood", "lse": "least squares"}
_VERDICTS = {
    "growth": "reliability is growing",
    "no_growth": "no significant reliability growth",
    "decay": "failures are coming faster",
    "not_enough_data": "not enough data",
}


def show_text(result: FitResult) -> None:
    data = result.data
    say(f"{result.source}: {_failures(data.n)}, observed to time {_number(data.end)}")
    _paragraph(result.description)
    _show_trend(result)
    _show_ranking(result)
    for caveat in result.caveats:
        say()
        _paragraph(f"Caution: {caveat}")
    if result.best:
        _show_decisions(result)
        say(f"\nBy the best model, {result.best.title}:")
        for sentence in in_words(result):
            _paragraph(sentence, "- ")
    else:
        say()
        _paragraph(_why_no_model(result))
    if result.best and (selection := result.selection):
        outcome = "no model passes, which means not enough data"
        if selection.chosen:
            outcome = f"it chooses {selection.chosen}, predicting {_number(selection.prediction)}"
        say()
        _paragraph(f"Ullah's rule asks for a stable least-squares fit: {outcome}.")
    if result.resolution:
        _show_resolution(result.resolution)


def _paragraph(text: str, bullet: str = "") -> None:
    wrapper = textwrap.TextWrapper(_WIDTH, bullet, " " * len(bullet), break_on_hyphens=False)
    say(wrapper.fill(text))


def _number(value: float, infinite: str = "no bound") -> str:
    if not math.isfinite(value):
        return infinite if math.isinf(value) else ""
    return f"{value:,.0f}" if 1e4 <= abs(value) + 0.5 < 1e12 else f"{value:.4g}"


def _defects(value: float) -> str:
    """An expected count, without digits that mean nothing."""
    if 0 < value < 0.01:
        return "<0.01"
    return f"{value:.2f}" if 0 < value < 1 else _number(round(value, 1))


def _fixed(value: float, digits: int) -> str:
    return f"{value:.{digits}f}" if math.isfinite(value) else ""


def _failures(count: int) -> str:
    return f"{count:,} failure{'s' * (count != 1)}"


def _range(low: float, high: float, written: Callable[[float], str] = _defects) -> str:
    if not low < math.inf:
        return ""
    if low == -math.inf:
        return f"{written(high)} or less" if high < math.inf else "any value"
    return f"{written(low)} to {written(high)}" if high < math.inf else f"{written(low)} or more"


def _why_no_model(result: FitResult) -> str:
    if all(model.fit.status == "not_applicable" for model in result.models):
        return "No model asked for applies to these data. Leave out --model to try them all."
    reason = "no model has a finite optimum"
    if result.data.n < 2:
        reason = "there is one failure only" if result.data.n else "there are no failures"
    elif all(math.isnan(model.fit.sse) for model in result.models):
        reason = "no model can be fitted"
    return f"Not enough data: {reason}, so nothing can be predicted."


def _show_trend(result: FitResult) -> None:
    say()
    for name, test in (("Laplace test", result.laplace), ("Running mean", result.running_mean)):
        p_value = "p < 0.001" if test.p_value < 0.001 else f"p = {test.p_value:.2g}"
        figures = f" ({test.statistic:,.6g}, {p_value})" * (test.verdict != "not_enough_data")
        say(f"{name}: {_VERDICTS[test.verdict]}{figures}")


def _show_ranking(result: FitResult) -> None:
    fitted = [model for model in result.models if not math.isnan(model.fit.sse)]
    if fitted:
        say(f"\nFitted by {_METHODS[result.fitting.method]}, ranked by {result.criterion}")
        headers = ["#", "model", "status", "AIC", "BIC", "MSE", "R²", "Theil%", "PSSE", "total"]
        show_table(headers, map(_ranking_row, fitted), right=["#", *headers[3:]])
    by_note = defaultdict(list)
    for model in result.models:
        if model.fit.note and result.data.n > 1:
            by_note[model.fit.note].append(model.fit.model)
    if by_note:
        say()
    for text, names in by_note.items():
        subject = "Every model" if len(names) == len(result.models) > 1 else ", ".join(names)
        _paragraph(f"{subject}: {text}.", "* ")


def _ranking_row(model: ModelResult) -> list[object]:
    fit = model.fit
    return [
        *(model.rank, fit.model, fit.status, _fixed(fit.aic, 2), _fixed(fit.bic, 2)),
        *(_number(fit.mse), _fixed(fit.r2, 4), _fixed(fit.theil, 2), _number(model.psse)),
        _number(fit.total),
    ]


def _show_decisions(result: FitResult) -> None:
    inputs = result.inputs
    say("\nWhat each model expects from here on")
    headers = [
        "model",
        "residual",
        f"{100 * result.fitting.level:g}%\ninterval",
        "MTTF",
        f"in next\n{_number(inputs.further)}",
        f"time to\nnext {inputs.next_defects}",
        f"R over\n{_number(inputs.mission)}",
        f"time to\nR {inputs.target:g}",
        "release\nat",
    ]
    rows = [
        [
            *(model.fit.model, _defects(answers.residual)),
            _range(*model.intervals.residual) if model.intervals else "",
            *(_number(answers.mttf), _defects(answers.expected_defects)),
            *(_number(answers.time_to_next, "never"), _fixed(answers.reliability, 3)),
            _number(answers.time_to_target, "never"),
            _number(answers.optimal_release.time, "never"),
        ]
        for model in result.models
        if model.rank and (answers := model.answers)
    ]
    show_table(headers, rows, right=headers[1:])


def in_words(result: FitResult) -> Iterator[str]:
    """The best model's answers; nothing if there is none."""
    best, inputs = result.best, result.inputs
    if not (best and (answers := best.answers)):
        return
    yield _parameters(result, best)
    yield _residual(result, best)
    yield (
        f"Testing for another {_number(inputs.further)} should find "
        f"{_defects(answers.expected_defects)} more. "
        f"The mean time to failure is now {_number(answers.mttf, 'unbounded')}."
    )
    count = inputs.next_defects
    upcoming = "The next failure is" if count == 1 else f"The next {_failures(count)} are"
    if math.isinf(answers.time_to_next):
        yield f"{upcoming} never due, since fewer than {count:,} should remain."
    else:
        yield f"{upcoming} due within {_number(answers.time_to_next)}."
    outlook = f"It stays above {100 * inputs.target:g}% "
    if math.isinf(answers.time_to_target):
        outlook = f"It never settles above {100 * inputs.target:g}%"
    elif answers.time_to_target:
        outlook += f"after another {_number(answers.time_to_target)} of testing"
    else:
        outlook += "from now on"
    chance = f"{answers.reliability:.1%}"
    mission = _number(inputs.mission)
    yield f"The chance of no failure in the next {mission} is {chance}. {outlook}."
    yield _cost(result, answers)


def _parameters(result: FitResult, model: ModelResult) -> str:
    bounds = model.intervals.parameters if model.intervals else {}
    texts = [
        f"{name} = {value:.6g}" + (f" ({_range(*bounds[name], _number)})" if name in bounds else "")
        for name, value in model.fit.parameters.items()
        if f"log_{name}" not in model.fit.parameters
    ]
    owner = f"As {model.fit.reduces_to}, " if model.fit.reduces_to else ""
    level = 100 * result.fitting.level
    return f"{owner}{', '.join(texts)}. Brackets hold {level:g}% likelihood intervals."


def _residual(result: FitResult, model: ModelResult) -> str:
    if math.isinf(model.fit.total):
        text = "This model has no total: failures grow rarer, but never stop."
        if other := result.best_with_total:
            return f"{text} The best with a total is {other.title}. {_residual(result, other)}"
        return text
    residual, total = _defects(model.fit.residual), _defects(model.fit.total)
    if model.intervals and math.isfinite(model.intervals.total[0]):
        residual += f" ({_range(*model.intervals.residual)})"
        total += f" ({_range(*model.intervals.total)})"
    return f"It expects {residual} more failures, of {total} in all."


def _cost(result: FitResult, answers: Decisions) -> str:
    best, costs = answers.optimal_release, result.inputs.costs
    if math.isinf(best.time):
        advice = "It is cheapest never to release: testing pays until the end of life"
    else:
        when = "already past" if best.time < result.data.end else "still to come"
        advice = f"The cheapest release is at time {_number(best.time)}, {when}"
    text = (
        f"{advice}, at a cost of {_number(best.cost)}; releasing now costs "
        f"{_number(answers.cost_now)}. That is with {_number(costs.fix_before)} for a fix in "
        f"testing, {_number(costs.fix_after)} in the field, {_number(costs.per_time)} a unit of "
        f"testing time, and a life of {_number(costs.life)}."
    )
    if result.inputs.has_example_costs:
        text += " Those are examples: set --cost-fix-before, --cost-fix-after and --cost-per-time."
    return text


def _show_resolution(resolution: Resolution) -> None:
    say(f"\nResolution process: {resolution.resolved.n:,} defects resolved")
    rows = [
        [fit.model, fit.status, _number(fit.mse), _fixed(fit.r2, 4), fit.note]
        for fit in resolution.fits
    ]
    show_table(["model", "status", "MSE", "R²", "note"], rows, right=["MSE", "R²"])
    say()
    if not (backlog := resolution.backlog):
        say("No resolution model has a finite optimum, so the backlog cannot be predicted.")
        return
    wait = backlog.time_to_clear
    outlook = f"clears after another {_number(wait)}" if wait else "has cleared"
    lasting = f"Apart from {_defects(backlog.lasting)} that it expects never to be resolved, the"
    _paragraph(
        f"Open defects: {backlog.open_defects:,}. The best model, {backlog.model}, expects "
        f"{_defects(backlog.expected)}. Half of the fixes take under "
        f"{_number(backlog.median_fix_time)}. {lasting if backlog.lasting >= 0.5 else 'The'} "
        f"backlog {outlook}."
    )
