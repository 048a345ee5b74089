"""A run's answers as Markdown, for Prefect's artifacts. Text from trackers stays text."""

import re
from collections.abc import Iterable, Iterator, Sequence

from srgm_flows.domain.quality import doubts
from srgm_flows.report.summary import HEADERS, Summary, advice_of, caveats_of, cells, heading
from srgm_flows.runtime.logs import printable


def text(value: object) -> str:
    return re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", " ".join(printable(value).split()))


def table(headers: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    head, *body = (" | ".join(map(text, row)) for row in (headers, *rows))
    return "\n".join(f"| {line} |" for line in (head, " | ".join(["---"] * len(headers)), *body))


def summary_blocks(summary: Summary) -> Iterator[str]:
    for project, releases in summary.projects:
        yield f"### {text(heading(project))}"
        yield from map(text, advice_of(project))
        if releases:
            rows = ((*cells(release), "; ".join(caveats_of(release))) for release in releases)
            yield table((*HEADERS, "Caveats"), rows)
        yield from (f"**Warning:** {text(doubt)}" for doubt in doubts(project))
    yield from map(text, summary.notes)
