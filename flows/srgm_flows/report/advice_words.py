"""The advice in words, which the terminal and the pages share."""

from collections.abc import Iterator, Sequence
from datetime import date

from srgm_flows.domain.quality import FEWEST_FIX_VERSIONS
from srgm_flows.report.formats import counted, fixed, percent
from srgm_flows.runtime.sql import Row

WAITS = (4, 13, 26)
MAINTAINED = {
    "maintained": "Yes",
    "unmaintained": "No",
    "unknown": "Unclear",
    "unreleased": "Not known to be out",
}
MAINTAINED_IN_FULL = {
    "maintained": "is maintained",
    "unmaintained": "seems abandoned",
    "unknown": "may no longer be maintained",
}
LEADS = {
    "maintained": "It is the newest release of a maintained line.",
    "unmaintained": "Do not adopt it: its line seems abandoned.",
    "unknown": "It is the newest release of a line that may have ended.",
    "preview": "It is a preview, so it is not one to adopt.",
    "upcoming": "It has not shipped yet.",
    "undated": "It has no date, so it may not have shipped.",
}
_MOST_LINES = 6
_NO_SETTLE_DATE = {
    "unreleased": "unknown: it has not shipped",
    "assigned_by_date": "unknown: its bugs are assigned by date",
    "older_than_data": "unknown: it is older than the data",
    "too_few_defects": "unknown: too few defects",
}
_STANDINGS = {
    "recommended": "run this",
    "maintained": "maintained",
    "unmaintained": "line abandoned",
    "unknown": "line may have ended",
    "preview": "preview",
    "upcoming": "upcoming",
    "undated": "no date",
}
_COMPARISONS = {"better": "better", "worse": "worse", "usual": "as usual"}
_KINDS = {"feature": "feature releases", "patch": "patches", "preview": "previews"}


def lines_of_interest(lines: Sequence[Row]) -> list[Row]:
    """Of the main family: the next that is due, the two highest, and those that may be alive."""
    main = [line for line in lines if line["is_main_family"]]
    shipped = [line for line in main if line["newest_release"]]
    due = [line for line in main if line["release_date"] and not line["newest_release"]]
    alive = [line for line in shipped if line["maintenance"] != "unmaintained"]
    wanted = [*sorted(due, key=lambda line: line["release_date"])[:1], *shipped[:2], *alive]
    return [line for line in main if line in wanted] or [line for line in lines if line["defects"]][
        :_MOST_LINES
    ]


def lines_to_choose_from(advice: Row, lines: Sequence[Row]) -> list[Row]:
    """The recommended line, and the highest maintained one if that is another."""
    newest = next((line["line"] for line in lines if line["maintenance"] == "maintained"), None)
    wanted = [advice["line"], newest] if advice["line"] else []
    return [line for name in dict.fromkeys(wanted) for line in lines if line["line"] == name]


def is_worth_moving(advice: Row, line: Row, lines: Sequence[Row]) -> bool:
    """Whether the recommended line is a higher one of the same product."""
    return any(
        other["line"] == advice["line"]
        and other["family"] == line["family"]
        and other["line_order"] > line["line_order"]
        for other in lines
    )


def why(advice: Row) -> str:
    """The reason, without the answer that opens it."""
    opening = f"Run {advice['recommended']}: " if advice["recommended"] else ": "
    reason = advice["reason"].partition(opening)[2]
    return reason if reason.startswith(str(advice["line"])) else reason[:1].upper() + reason[1:]


def standing(release: Row) -> str:
    if release["replaced_by"]:
        return f"use {release['replaced_by']}"
    is_due = release["release_date"] and release["release_date"] > release["as_of"].date()
    return _STANDINGS.get(release["standing"], _STANDINGS["upcoming"] if is_due else "-")


def comparison(release: Row) -> str:
    return _COMPARISONS.get(release["comparison"], "-")


def settles_briefly(line: Row) -> str:
    if line["settle_date"] is None:
        return "–"
    if line["settle_lo90"] == line["settle_hi90"]:
        return str(line["settle_date"])
    return f"{line['settle_date']} ({line['settle_lo90']:%Y-%m} to {line['settle_hi90']:%Y-%m})"


def settles(line: Row, today: date) -> str:
    if line["settle_date"] is None:
        return f"When {line['line']} settles is {_NO_SETTLE_DATE[line['no_settle_date_reason']]}."
    share = "half" if line["settled_share"] == 0.5 else percent(line["settled_share"])
    defects = f"{share} of the defects of its first two years"
    if line["settle_lo90"] == line["settle_hi90"]:
        return f"{line['line']} settled on {line['settle_date']}: {defects} had been reported."
    verb, tense = (
        ("probably settled", "had")
        if line["settle_date"] <= today
        else ("should settle", "will have")
    )
    return (
        f"{line['line']} {verb} about {line['settle_date']} (90% range {line['settle_lo90']} to "
        f"{line['settle_hi90']}): by then {defects} {tense} been reported."
    )


def ahead(line: Row, weeks: int, is_serious: bool) -> str:
    for row in line["forecasts"]:
        if (row["horizon_weeks"], row["is_serious"]) == (weeks, is_serious):
            return f"{fixed(row['median'])} ({fixed(row['lo90'])} to {fixed(row['hi90'])})"
    return "-"


def versus_earlier(row: Row) -> str:
    """From a row of `comparisons`, with its `kind` and `components`."""
    days = row["to_day"]
    span = counted(abs(days), "day") if abs(days) < 28 else counted(round(abs(days) / 7), "week")
    when = f"up to {span} before release" if days < 0 else f"in its first {span}"
    earlier = f"the {row['earlier_releases']} {_KINDS[row['kind']]} before it"
    verdicts = {
        "worse": f"Worse than {earlier}",
        "better": f"Better than {earlier}",
        "usual": f"No clear difference from {earlier}",
        "too_few_defects": f"Too few defects to compare with {earlier}",
    }
    parts = [
        f"{c['component']} ({c['defects']}, usually {fixed(c['usual'])})"
        for c in row["components"] or ()
    ]
    return (
        f"{verdicts[row['verdict']]}: {counted(row['defects'], 'defect')} {when}, where about "
        f"{fixed(row['usual'])} is usual (90% range {fixed(row['usual_lo90'])} to "
        f"{fixed(row['usual_hi90'])})."
        + (f" The difference lies mainly in {', '.join(parts)}." if parts else "")
        + (
            " Reports also follow how many people use a release."
            if row["verdict"] in ("better", "worse")
            else ""
        )
    )


def few_fix_versions(project: Row) -> str | None:
    share = project["share_fix_version"]
    if share is not None and share >= FEWEST_FIX_VERSIONS:
        return None
    recorded = (
        f"only {percent(share)} of its fixed defects name" if share else "no fixed defect names"
    )
    return f"What an upgrade fixes cannot be told for this project: {recorded} a fix version."


def upgrade_sentences(upgrade: Row, project: Row) -> Iterator[str]:
    old, new = upgrade["from"], upgrade["to"]
    if old == new:
        yield f"No higher release of {old}'s line is known to have shipped."
    elif upgrade["fixed"] is None:
        yield str(few_fix_versions(project))
    else:
        serious = upgrade["fixed_serious"]
        yield (
            f"Upgrading from {old} to {new} fixes {counted(upgrade['fixed'], 'known defect')}"
            + ("." if serious is None or not upgrade["fixed"] else f", {serious} of them serious.")
        )
        if upgrade["from_line"] != upgrade["to_line"]:
            affecting = upgrade["fixed_serious_affecting"]
            yield (
                f"Known to affect {old}'s line: {upgrade['fixed_affecting']}"
                + ("" if affecting is None else f", {affecting} serious")
                + ". The rest were reported on other lines or on none, and may not be in it."
            )
        if (share := upgrade["share_fix_version"]) < 0.9:
            yield f"It may fix more: only {percent(share)} of fixed defects name a fix version."
    if old != new and upgrade["to_standing"] in ("preview", "upcoming", "undated", "replaced"):
        status = {"preview": "is a preview", "replaced": "is not the newest of its line"}
        yield f"{new} {status.get(upgrade['to_standing'], 'is not known to have shipped')}."
