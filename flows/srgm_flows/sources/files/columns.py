"""Which column of a table holds which field of an issue."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from srgm_flows.reading.cells import listed, plain_name, plain_names, quoted
from srgm_flows.reading.options import Reading
from srgm_flows.reading.table import ENOUGH, FileTable
from srgm_flows.runtime.errors import InputError
from srgm_flows.sources.files.settings import IssueColumns

# The likeliest name first. Case, accents, spaces and punctuation do not count.
_USUAL_NAMES = {
    "key": "Issue key, Work item key, Key, Bug ID, Ticket key, Vorgangsschlüssel, Schlüssel, "
    "Clé de ticket, Clé, Clave de incidencia, Clave, Issue number, Bug number, Ticket ID, "
    "Defect ID, Number, Issue ID, Work item ID, ID, Ticket, Issue, Bug",
    "id": "Issue ID, Work item ID, Vorgangs-ID, ID",
    "type": "Issue Type, Work type, Work Item Type, Bug type, Type, Ticket type, Tracker, Kind, "
    "Vorgangstyp, Typ, Type de ticket, Tipo de Incidencia, Tipo",
    "status": "Status, Bug status, Issue status, State, Statut, État, Estado, Stato",
    "status_category": "Status Category",
    "resolution": "Resolution, State reason, Lösung, Resolución, Risoluzione, Resolução",
    "severity": "Severity, Bug severity, Sev, Schweregrad, Priority, Priorität, Priorité, "
    "Prioridad, Priorità, Prioridade",
    "created": "Created, Created at, Created on, Created date, Created time, Creation date, "
    "Creation time, Creation ts, Creation, Date created, Create date, Create time, Opened, "
    "Open date, Opened at, Opened on, Opened date, Opening date, Date opened, Reported, "
    "Reported at, Reported on, Reported date, Report date, Date reported, Submitted, "
    "Date submitted, Submit date, Date found, Date raised, Date logged, Detected on date, "
    "Erstellt, Erstellt am, Créé, Date de création, Creada, Creado, "
    "Creato, Criado, Aangemaakt, Date, Datum, Timestamp",
    "updated": "Updated, Updated at, Updated on, Updated date, Update date, Last updated, "
    "Changed, Changed date, Last change time, Delta ts, Modified, Last modified, Aktualisiert, "
    "Mise à jour, Actualizada",
    "resolved": "Resolved, Resolved at, Resolved on, Resolved date, Resolution date, "
    "Date resolved, Cf last resolved, Last resolved, Closed at, Closed on, Closed date, "
    "Close date, Date closed, Closed, Fixed date, Fix date, Erledigt, Résolu, Resuelta",
    "versions": "Affects Version/s, Affects version, Affected version/s, Affected version, "
    "Affected releases, Affected release, Betrifft Version(en), Affecte la/les version(s), "
    "Versión(es) Afectada(s), Affects release, Found in version, Found in release, Found in, "
    "Version found, Detected in version, Detected in release, Reported in version, Version/s, "
    "Version, Product version, Release, Releases",
    "fix_versions": "Fix Version/s, Fix version, Fixed version/s, Fixed version, Fixed in version, "
    "Fixed in release, Fixed in, Lösungsversion(en), Version(s) corrigée(s), "
    "Versión(es) Correctora(s), Target milestone, Target version, Milestone",
    "components": "Component/s, Component, Komponente(n), Komponente, Composants, Componente(s)",
}
_RANKS = {
    field: {name: rank for rank, name in enumerate(plain_names(names))}
    for field, names in _USUAL_NAMES.items()
}
_REPEATABLE = ("versions", "fix_versions", "components")
_BUGZILLA_NAMES = frozenset(["bugid", "bugstatus", "bugseverity", "opendate", "creationts"])
# Flattened JSON has headers like fields.status.name; pandas numbers a repeated one.
_DECORATION = re.compile(r"^fields[./]|[./]name$|[ _(\[](?:utc|gmt)[)\]]?$", re.IGNORECASE)
_NUMBERED = re.compile(r"\d+$")


@dataclass(frozen=True)
class Layout:
    positions: dict[str, list[int]]  # only of the fields that the table has
    is_bugzilla: bool

    def first(self, field: str) -> int | None:
        return self.positions[field][0] if field in self.positions else None


def _recognised(header: Sequence[str]) -> dict[str, list[int]]:
    plain = [plain_name(_DECORATION.sub("", name[:200])) for name in header]
    unnumbered = [_NUMBERED.sub("", name) for name in plain]
    found = {}
    for field, ranks in _RANKS.items():
        names = unnumbered if field in _REPEATABLE else plain
        if known := [name for name in names if name in ranks]:
            best = min(known, key=ranks.__getitem__)
            same = [i for i, name in enumerate(names) if name == best]
            # Beside resolution.name, a column resolution only marks where there is none.
            found[field] = [i for i in same if header[i].endswith(".name")] or same
    return found


def header_score(cells: Sequence[str], mapping: IssueColumns) -> int:
    found = set(_recognised(cells))
    if named := {field: plain_name(name) for field, name in mapping if name}:
        present = {plain_name(cell) for cell in cells} - {""}
        found |= {field for field, name in named.items() if name in present}
    return len(found) + ENOUGH * ("created" in found and len(found) > 1)


def find_layout(table: FileTable, mapping: IssueColumns, reading: Reading) -> Layout:
    named = {
        field: table.columns_named(name, f"columns.{field}") if name else []
        for field, name in mapping
        if name is not None
    }
    taken = {position for positions in named.values() for position in positions}
    usual = {f: found for f, found in _recognised(table.header).items() if taken.isdisjoint(found)}
    positions = {field: found for field, found in (usual | named).items() if found}
    if "created" not in positions:
        raise _no_creation_time(table)
    for field, found in positions.items():
        if len(found) > 1 and field not in _REPEATABLE:
            reading.warn(
                f"{table.source} has {len(found)} columns named {quoted(table.header[found[0]])}; "
                f"the first was read. Rename the one you mean and set columns.{field}."
            )
    return Layout(positions, not _BUGZILLA_NAMES.isdisjoint(map(plain_name, table.header)))


def _no_creation_time(table: FileTable) -> InputError:
    if "changeddate" in map(plain_name, table.header) or "Changed" in table.header:
        remedy = "In Bugzilla, add the Opened (opendate) and Version columns and export again."
    elif len(table.header) == 1 and table.header[0].count(",") > 1:
        remedy = "A spreadsheet has put each row into one cell: use the file as it was exported."
    else:
        remedy = 'Export it again with that column, or name it, as in columns.created = "Logged".'
    return InputError(
        f"{table.source} has no column for when each issue was created, such as Created or "
        f"Opened. Its header (row {table.header_row}) has {listed(table.header)}. {remedy}"
    )
