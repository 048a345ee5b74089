"""Random tables of issues, written in random forms, read back as they were."""

import csv
import gzip
import io
import json
import random
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone
from xml.sax.saxutils import escape
from zoneinfo import ZoneInfo

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tests.support.exports import extract, write, write_ods, write_xlsx

VERSIONS = ["1.1", "1.10", "2.0", "2.0.0-bêta", "10", "0.7.0 rc 3", "Größe 1"]
NOISE = [
    '"quoted", text; more',
    "two\nlines",
    "tab\there",
    "=1+1",
    "",
    "Total",
    "<b>&</b>",
    "é" * 999,
]
ENGLISH = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"
FRENCH = "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc."
NAMES = {
    "key": ["Issue key", "Key", "ID"],
    "type": ["Issue Type", "Type"],
    "created": ["Created", "CreationDate", "created_at", "Opened"],
    "resolved": ["Resolved", "Resolution date"],
    "versions": ["Affects Version/s", "Affects versions", "AffectsVersions", "Version"],
    "noise": ["Summary"],
}


@dataclass
class Issue:
    key: str
    type: str
    created: datetime
    resolved: datetime | None
    versions: list[str]
    noise: str


def random_issues(rng):
    def moment():
        # By day, so that no zone's clocks are changing.
        return datetime(1999, 1, 1, 10, tzinfo=UTC) + timedelta(
            rng.randrange(8000), minutes=rng.randrange(360)
        )

    issues = [
        Issue(
            f"K-{number}",
            rng.choice(["Bug", "Task", "Défaut"]),
            moment(),
            rng.choice([None, moment()]),
            sorted(rng.sample(VERSIONS, rng.randrange(4))),
            rng.choice(NOISE),
        )
        for number in range(rng.randrange(1, 30))
    ]
    # One date that proves the order of day and month.
    rng.choice(issues).created = datetime(2020, 3, 25, 12, tzinfo=UTC)
    return issues


def date_writer(rng, zone, may_store):
    def named(months):
        return lambda t: (
            f"{t:%d}/{months.split()[t.month - 1]}/{t:%y} {t.hour % 12 or 12}:{t:%M} "
            + ("AM" if t.hour < 12 else "PM")
        )

    offset = timezone(timedelta(minutes=rng.choice([-480, 0, 330])))
    forms = [
        named(ENGLISH),
        named(FRENCH),
        lambda t: t.astimezone(offset).isoformat(),
        lambda t: f"{t:%Y-%m-%d %H:%M:%S}",
        lambda t: f"{t:%d/%m/%Y %H:%M}",
        lambda t: f"{t.month}/{t.day}/{t.year} {t.hour}:{t:%M}",
        lambda t: f"{t:%d.%m.%Y %H:%M}",
        lambda t: str((t.replace(tzinfo=None) - datetime(1899, 12, 30)) / timedelta(1)),
        *[lambda t: t.replace(tzinfo=None)] * (4 * may_store),
    ]
    form = rng.choice(forms)
    return lambda moment: form(moment.astimezone(ZoneInfo(zone))) if moment else None


def as_rows(rng, issues, zone, may_store=False, may_repeat=True):
    written = date_writer(rng, zone, may_store)
    joiner = rng.choice([", ", "; ", "|", *[None] * (2 * may_repeat)])
    fields = rng.sample(list(NAMES), len(NAMES))
    respell = rng.choice([str, str.upper, str.lower, " {} ".format])

    def cells(issue, field):
        value = getattr(issue, field)
        if field == "versions":
            return [joiner.join(value)] if joiner else [*value, "", "", ""][:3]
        return [written(value) if field in ("created", "resolved") else value]

    header = [
        name
        for field in fields
        for name in [respell(rng.choice(NAMES[field]))] * len(cells(issues[0], field))
    ]
    return [header, *([cell for f in fields for cell in cells(issue, f)] for issue in issues)]


def dressed(rng, rows):
    rows = list(rows)
    if rng.random() < 0.3:
        rows.insert(rng.randrange(1, len(rows) + 1), [""] * len(rows[0]))
    if rng.random() < 0.3:
        rows.append(["Total", str(len(rows))])
    return rng.choice([[], [["Bugs of Kite, all versions"], []], [["Date", "today"]]]) + rows


def save_text(rng, path, text):
    text = text.replace("\n", rng.choice(["\n", "\r\n", "\r"]))
    content = text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]))
    return write(path, gzip.compress(content) if rng.random() < 0.3 else content)


def save_delimited(rng, path, issues, zone):
    stream, delimiter = io.StringIO(), rng.choice(",;\t")
    stream.write(rng.choice(["", f"sep={delimiter}\n"]))
    quoting = rng.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL])
    writer = csv.writer(stream, delimiter=delimiter, quoting=quoting, lineterminator="\n")
    writer.writerows(dressed(rng, as_rows(rng, issues, zone)))
    return save_text(rng, path, stream.getvalue())


def save_xlsx(rng, path, issues, zone):
    return write_xlsx(path, Issues=dressed(rng, as_rows(rng, issues, zone, may_store=True)))


def save_ods(rng, path, issues, zone):
    return write_ods(path, dressed(rng, as_rows(rng, issues, zone, may_store=True)))


def save_parquet(rng, path, issues, zone):
    header, *rows = as_rows(rng, issues, zone, may_store=True, may_repeat=False)
    pq.write_table(pa.Table.from_pylist([dict(zip(header, r, strict=True)) for r in rows]), path)
    return path


def save_json(rng, path, issues, zone):
    written = date_writer(rng, zone, may_store=False)
    records = [
        {
            "key": issue.key,
            "fields": {
                "issuetype": {"name": issue.type},
                "created": written(issue.created),
                "resolutiondate": written(issue.resolved),
                "versions": [{"name": name} for name in issue.versions],
                "summary": issue.noise,
            },
        }
        for issue in issues
    ]
    values = rng.choice([records, [records], [{"issues": records}]])
    options = {"ensure_ascii": rng.random() < 0.5, "indent": rng.choice([None, 2])}
    return save_text(rng, path, "\n".join(json.dumps(value, **options) for value in values))


def save_xml(rng, path, issues, zone):
    written = date_writer(rng, zone, may_store=False)

    def item(issue):
        children = [("key", issue.key), ("type", issue.type), ("summary", issue.noise)]
        children += [("created", written(issue.created)), ("resolved", written(issue.resolved))]
        children += [("version", name) for name in issue.versions]
        return "".join(f"<{tag}>{escape(text)}</{tag}>\n" for tag, text in children if text)

    items = "".join(f"<item>{item(issue)}</item>" for issue in issues)
    return save_text(rng, path, f"<rss><channel>{items}</channel></rss>")


@pytest.mark.parametrize(
    ("save", "cases"),
    [
        (save_delimited, 200),
        (save_xlsx, 30),
        (save_ods, 15),
        (save_parquet, 30),
        (save_json, 50),
        (save_xml, 30),
    ],
)
def test_what_was_written_is_read_back(tmp_path, save, cases):
    for seed in range(cases):
        rng = random.Random(f"{save.__name__} {seed}")
        issues = random_issues(rng)
        zone = rng.choice(["UTC", "Europe/Berlin", "America/Sao_Paulo", "Asia/Kolkata"])
        found = extract(save(rng, tmp_path / "export", issues, zone), timezone=zone).issues
        names = ["issue_key", "issue_type", "created_at", "resolved_at", "versions"]
        assert [list(row.values()) for row in found.select(names).to_pylist()] == [
            [issue.key, issue.type, issue.created, issue.resolved, issue.versions]
            for issue in issues
        ], f"seed {seed}"
