"""Fill the draft's analysis tables, computing only what has changed."""

from collections.abc import Iterator, Mapping, Sequence

from srgm_flows.analysis.forecasting.learning import Learned, learn
from srgm_flows.analysis.steps import PROJECT_TABLES, RELEASE_TABLES, Chunk, analyse_chunk
from srgm_flows.domain.histories import ProjectHistory
from srgm_flows.pipeline.fingerprints import fingerprint_project, learned_fingerprint
from srgm_flows.pipeline.job import Progress
from srgm_flows.pipeline.runner import Runner
from srgm_flows.warehouse.draft import Draft, among
from srgm_flows.warehouse.histories import load_histories
from srgm_flows.warehouse.run_log import RunLog
from srgm_flows.warehouse.runs import Fingerprints

_RELEASES_A_CHUNK = 400
_AMONG_RELEASES = "(project, release) in (select unnest(?::varchar[]), unnest(?::varchar[]))"


def analyse_projects(
    draft: Draft,
    projects: Sequence[str],
    runner: Runner,
    log: RunLog,
    progress: Progress,
    refit: bool,
) -> dict[str, Fingerprints]:
    """Return the fingerprints of the projects analysed; the others are in `log.errors`."""
    everything = load_histories(draft.connection)
    learned = learn(everything)
    histories = [history for history in everything if history.project in projects]
    learned_from = learned_fingerprint(learned)
    now = {history.project: fingerprint_project(history, learned_from) for history in histories}
    before = draft.previous.fingerprints if draft.previous and not refit else {}

    unchanged = [
        name for name in now if name in before and before[name].project == now[name].project
    ]
    reused = _unchanged_releases(before, now)
    for table in PROJECT_TABLES:
        draft.carry(table, *among(unchanged))
    for table in RELEASE_TABLES:
        draft.carry(table, _AMONG_RELEASES, [[p for p, _ in reused], [r for _, r in reused]])
    log.releases_reused = len(reused)
    log.releases_fitted = sum(len(prints.releases) for prints in now.values()) - len(reused)
    progress(f"Fitting {log.releases_fitted:,} releases; {len(reused):,} are unchanged")

    groups = list(in_chunks([h for h in histories if h.project not in unchanged]))
    chunks = (_chunk(draft, group, learned, reused) for group in groups)
    for done, result in enumerate(runner.compute("fit", analyse_chunk, chunks, len(groups)), 1):
        for table, rows in result.tables.items():
            draft.append(table, rows)
        log.errors |= result.errors
        if len(groups) > 1:
            progress(f"Analysed chunk {done} of {len(groups)}")
    return {name: prints for name, prints in now.items() if name not in log.errors}


def in_chunks(histories: Sequence[ProjectHistory]) -> Iterator[tuple[ProjectHistory, ...]]:
    """Whole projects, in groups large enough to outweigh the cost of a task."""
    group: list[ProjectHistory] = []
    releases = 0
    for history in histories:
        group.append(history)
        releases += sum(release.is_fittable for release in history.releases)
        if releases >= _RELEASES_A_CHUNK:
            yield tuple(group)
            group, releases = [], 0
    if group:
        yield tuple(group)


def _unchanged_releases(
    before: Mapping[str, Fingerprints], now: Mapping[str, Fingerprints]
) -> list[tuple[str, str]]:
    return [
        (project, release)
        for project in now.keys() & before.keys()
        for release, fingerprint in now[project].releases.items()
        if before[project].releases.get(release) == fingerprint
    ]


def _chunk(
    draft: Draft,
    histories: tuple[ProjectHistory, ...],
    learned: Learned,
    reused: Sequence[tuple[str, str]],
) -> Chunk:
    projects = {history.project for history in histories}
    own = frozenset(pair for pair in reused if pair[0] in projects)
    if not own:
        return Chunk(histories, learned)
    return Chunk(
        histories, learned, own, {t: draft.rows(t, *among(list(projects))) for t in RELEASE_TABLES}
    )
