"""Columns of dates. Whether 01/02 is in January is decided from all of a column, or asked."""

from array import array
from collections.abc import Callable, Sequence
from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from srgm_flows.reading import limits
from srgm_flows.reading.cells import StoredDate, is_blank, quoted, tidy
from srgm_flows.reading.date_text import (
    MICROSECONDS_A_DAY,
    NO_TIME,
    NO_ZONE,
    UNKNOWN_ZONE,
    Days,
    possible_days,
    read_clock,
    split_moment,
)
from srgm_flows.reading.options import DateOrder, Reading
from srgm_flows.runtime.errors import InputError

_EPOCH = date(1970, 1, 1)
# Databases write these where there is no date.
_ZERO_DATES = ("0000-00-00", "0001-01-01")
_ORDERS: tuple[DateOrder, ...] = ("day_first", "month_first")
_EVIDENCE = 6  # distinct days, before a pattern among them is believed


class _Day(NamedTuple):
    """A way that a day is written in the column, and where it first stands."""

    meanings: Days
    cell: str
    row: int


class DateColumn:
    """Collects a column in 14 bytes a row. `place` describes a row's cell for a message."""

    def __init__(
        self, place: Callable[[int], str], reading: Reading, remedy: str = "Correct it."
    ) -> None:
        self._place, self._reading, self._remedy = place, reading, remedy
        self._days: list[_Day] = []
        self._codes_by_text: dict[str, int] = {}
        self._codes, self._times, self._offsets = array("i"), array("q"), array("h")
        self.earliest = date(limits.EARLIEST_YEAR, 1, 1)
        self.latest = datetime.now(UTC).date() + timedelta(days=2)
        self.takes_future = False  # where it can only be read one way

    def read(self, cell: str, row: int) -> tuple[int, int, int] | None:
        """The cell in the form that `append` takes, or None if it is blank."""
        if not cell:
            return None
        try:
            # Most cells are a day seen before, a space or a T, and a time.
            gap = 10 if cell[10:11] == "T" else cell.rfind(" ", 0, cell.find(":"))
            if gap > 0 and (code := self._codes_by_text.get(cell[:gap])) is not None:
                clock = cell[gap + 1 :]
                microseconds, offset = read_clock(clock)
                if offset != UNKNOWN_ZONE:
                    return code, microseconds, offset
        except ValueError:
            pass  # The careful way below may still read it.
        return self._read_carefully(cell, row)

    def append(self, value: tuple[int, int, int] | None) -> None:
        code, microseconds, offset = value or (-1, 0, NO_TIME)
        self._codes.append(code)
        self._times.append(microseconds)
        self._offsets.append(offset)

    def add(self, cell: str, row: int) -> None:
        self.append(self.read(cell, row))

    def _read_carefully(self, cell: str, row: int) -> tuple[int, int, int] | None:
        text = tidy(cell)
        if is_blank(text) or text.startswith(_ZERO_DATES):
            return None
        try:
            day, (microseconds, offset) = split_moment(text)
        except ValueError:
            raise self._no_date(text, row) from None
        if day not in self._codes_by_text:
            if not (meanings := possible_days(day)):
                raise self._no_date(text, row)
            self._add_day(day, _Day(meanings, cell if type(cell) is StoredDate else text, row))
        if offset == UNKNOWN_ZONE and not self._reading.timezone:
            raise InputError(
                f"{self._place(row)}: {quoted(text)} names a time zone that is unknown or has "
                f"several meanings. Give it, as in {self._setting('timezone', 'Europe/London')}."
            )
        return self._codes_by_text[day], microseconds, NO_ZONE if offset == UNKNOWN_ZONE else offset

    def _add_day(self, text: str, day: _Day) -> None:
        # Refusing at once also bounds how many distinct days are held.
        if not any(self._is_plausible(day, meaning) for meaning in day.meanings.values()):
            raise self._implausible(day, next(iter(day.meanings.values())))
        self._codes_by_text[text] = len(self._days)
        self._days.append(day)

    def _is_plausible(self, day: _Day, meaning: date) -> bool:
        is_taken = self.takes_future and None in day.meanings and meaning.year <= limits.LATEST_YEAR
        return self.earliest <= meaning and (meaning <= self.latest or is_taken)

    def _setting(self, name: str, value: str) -> str:
        return self._reading.setting(name, value)

    def _no_date(self, text: str, row: int) -> InputError:
        return InputError(
            f"{self._place(row)}: {quoted(text)} is not a date such as 2024-01-31 14:05 or "
            f"31/Jan/24 2:05 PM. {self._remedy}"
        )

    def _implausible(self, day: _Day, meaning: date) -> InputError:
        why = f"before {self.earliest.year}" if meaning < self.earliest else "in the future"
        order = "" if None in day.meanings else f", or set {self._orders_offered()}"
        return InputError(
            f"{self._place(day.row)}: {quoted(day.cell)} reads as {meaning}, which is {why}. "
            f"Correct the year{order}."
        )

    def _orders_offered(self) -> str:
        return " or ".join(self._setting("date_order", order) for order in _ORDERS)

    @property
    def _in_doubt(self) -> list[_Day]:
        return [day for day in self._days if None not in day.meanings]

    def evident_order(self) -> DateOrder | None:
        """The order that the column itself proves, if it proves one."""
        doubtful = self._in_doubt
        against = {o: next((d for d in doubtful if o not in d.meanings), None) for o in _ORDERS}
        not_day, not_month = against.values()
        if self._looks_year_first(doubtful):
            raise InputError(
                f"{self._place(doubtful[0].row)}: in {quoted(doubtful[0].cell)} the year may come "
                f"first or last. Set {self._setting('date_order', 'year_first')}, "
                f"{self._orders_offered()}."
            )
        if not_day and not_month:
            raise InputError(
                f"{self._place(not_day.row)}: {quoted(not_day.cell)} cannot have the day first, "
                f"but {quoted(not_month.cell)} in row {not_month.row} cannot have the month "
                "first. Write the whole column one way, or export it again."
            )
        if not_day or not_month:
            self._refuse_half_converted(doubtful)
        return "month_first" if not_day else "day_first" if not_month else None

    def _looks_year_first(self, doubtful: list[_Day]) -> bool:
        """Days of the month taken for years scatter the column over decades."""
        if not doubtful or not all("year_first" in day.meanings for day in doubtful):
            return False
        early = [day.meanings["year_first"] for day in doubtful]
        if max(early) > self.latest:
            return False
        spans = [
            max(days) - min(days)
            for order in _ORDERS
            if len(days := [d.meanings[order] for d in doubtful if order in d.meanings])
            == len(doubtful)
        ]
        return not spans or min(spans) > 2 * (max(early) - min(early)) + timedelta(days=366)

    def _refuse_half_converted(self, doubtful: list[_Day]) -> None:
        """A spreadsheet set to the other order converts, wrongly, only the days up to the 12th."""
        stored = [day for day in self._days if type(day.cell) is StoredDate]
        if (
            len(stored) >= _EVIDENCE
            and all(day.meanings[None].day <= 12 for day in stored)
            and not any(all(order in day.meanings for order in _ORDERS) for day in doubtful)
        ):
            raise InputError(
                f"{self._place(stored[0].row)}: days up to the 12th are stored as dates and later "
                f"ones as text, such as {quoted(doubtful[0].cell)}, so a spreadsheet has swapped "
                "day and month in the former. Use the file as it was exported, or, if the dates "
                f"are right, set {self._orders_offered()}."
            )

    def _settled_days(self, order: DateOrder | None) -> list[date]:
        days = []
        for day in self._days:
            meaning = day.meanings.get(order) or day.meanings.get(None)
            if meaning is None and order is None:
                meaning = day.meanings[self._harmless_order(day)]
            if meaning is None:
                raise InputError(
                    f"{self._place(day.row)}: {quoted(day.cell)} is no date under "
                    f"{self._setting('date_order', str(order))}. Correct the cell or the setting."
                )
            if not self._is_plausible(day, meaning):
                raise self._implausible(day, meaning)
            days.append(meaning)
        return days

    def _harmless_order(self, day: _Day) -> DateOrder:
        one, other = (day.meanings[order] for order in _ORDERS)
        # No country writes the month first with dots.
        if one == other or day.cell.split(":")[0].count(".") >= 2:
            return "day_first"
        raise InputError(
            f"{self._place(day.row)}: {quoted(day.cell)} may be {one:%d %B %Y} or "
            f"{other:%d %B %Y}, and no other date in the file tells. Set {self._orders_offered()}."
        )

    def days(self, order: DateOrder | None) -> list[date | None]:
        """Each row's day as written, whatever its time and zone."""
        settled: list[date | None] = [*self._settled_days(order), None]
        return [settled[code] for code in self._codes]

    def moments(self, order: DateOrder | None) -> NDArray[np.datetime64]:
        """Each row's time in UTC, or NaT. A day without a time starts at 00:00 UTC."""
        days = np.array([(day - _EPOCH).days for day in self._settled_days(order)] + [0], np.int64)
        codes, offsets = np.asarray(self._codes), np.asarray(self._offsets)
        times = days[codes] * MICROSECONDS_A_DAY + np.asarray(self._times)
        times -= np.where(offsets < NO_ZONE, offsets, 0) * np.int64(60_000_000)
        if self._reading.timezone and (zoneless := offsets == NO_ZONE).any():
            times[zoneless] -= _zone_offsets(times[zoneless], ZoneInfo(self._reading.timezone))
        moments = times.view("datetime64[us]")
        moments[codes < 0] = np.datetime64("NaT", "us")
        return moments


def settle_orders(columns: Sequence[DateColumn], reading: Reading) -> list[DateOrder | None]:
    """An order for each column of one file. One that cannot tell follows the others."""
    if reading.date_order:
        return [reading.date_order] * len(columns)
    evident = [column.evident_order() for column in columns]
    proven = {order for order in evident if order}
    shared = proven.pop() if len(proven) == 1 else None
    return [order or shared for order in evident]


def _zone_offsets(local: NDArray[np.int64], zone: ZoneInfo) -> NDArray[np.int64]:
    """Looked up once a day, and once a row only on the days when the clocks change."""

    def offset(microseconds: int) -> int:
        moment = datetime(1970, 1, 1) + timedelta(microseconds=microseconds)
        return (zone.utcoffset(moment) or timedelta()) // timedelta(microseconds=1)

    days, day_of_row = np.unique(local // MICROSECONDS_A_DAY, return_inverse=True)
    starts = (days * MICROSECONDS_A_DAY).tolist()
    at_start = np.array([offset(start) for start in starts], np.int64)
    at_end = np.array([offset(start + MICROSECONDS_A_DAY) for start in starts], np.int64)
    offsets = at_start[day_of_row]
    changing = (at_start != at_end)[day_of_row]
    offsets[changing] = [offset(moment) for moment in local[changing].tolist()]
    return offsets
