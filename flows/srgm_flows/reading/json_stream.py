"""JSON of any length, one record at a time: an array, JSON Lines, or pages of a REST reply."""

import json
import re
from collections.abc import Callable, Collection, Iterator
from typing import Any, TextIO

from srgm_flows.reading import limits
from srgm_flows.reading.text import TextFile
from srgm_flows.runtime.errors import InputError

# Between values: white space, and what comes along when JSON is copied from a page or joined.
_GAP = re.compile(r"(?:[\s,\ufeff\x1e]+|(?:```|//)[^\n]*)*+")
_COLON = re.compile(r"\s*:\s*")
_CHUNK = limits.MEGABYTE
_LOOKAHEAD = 4096
# Numbers with a point stay text, so that version 1.10 keeps its zero.
_DECODER = json.JSONDecoder(parse_float=str, parse_constant=lambda _: None, strict=False)
_TOO_LONG_TO_HOLD = object()

Envelope = Callable[[dict[str, Any]], None]


def json_records(
    file: TextFile, list_keys: Collection[str], on_envelope: Envelope = lambda envelope: None
) -> Iterator[Any]:
    """Yield the records. An object with a list under one of `list_keys` is a page of records."""
    with file.open() as stream:
        scanner = _Scanner(file, stream, frozenset(list_keys), on_envelope)
        while scanner.peek():
            yield from scanner.records(depth=0)


class _Scanner:
    """Walks the outer brackets itself, and leaves each record to the standard decoder."""

    def __init__(
        self, file: TextFile, stream: TextIO, list_keys: frozenset[str], on_envelope: Envelope
    ) -> None:
        self._path, self._stream = file.path, stream
        self._list_keys, self._on_envelope = list_keys, on_envelope
        self._text, self._at, self._lines_dropped, self._ended = "", 0, 0, False

    def peek(self) -> str:
        """The next character that matters, or "" at the end."""
        while True:
            gap = _GAP.match(self._text, self._at)
            assert gap is not None
            if self._ended or gap.end() + _LOOKAHEAD < len(self._text):
                self._at = gap.end()
                return self._text[self._at : self._at + 1]
            self._read_more()

    def records(self, depth: int) -> Iterator[Any]:
        if depth > limits.NESTING:
            raise self._too_deep()
        if self._text[self._at] == "[":
            self._at += 1
            while self._before("]"):
                yield from self.records(depth + 1)
            return
        value = self._value(may_be_page=self._text[self._at] == "{")
        if value is _TOO_LONG_TO_HOLD:
            yield from self._long_object(depth)
        elif isinstance(value, dict) and (key := self._list_key(value)):
            yield from value.pop(key)
            self._on_envelope(value)
        else:
            yield value

    def _list_key(self, value: dict[str, Any]) -> str | None:
        if self._list_keys.isdisjoint(value):
            return None
        return next((k for k in value if k in self._list_keys and type(value[k]) is list), None)

    def _long_object(self, depth: int) -> Iterator[Any]:
        members: dict[str, Any] = {}
        is_page = False
        self._at += 1
        while self._before("}"):
            key = self._value()
            self.peek()
            colon = _COLON.match(self._text, self._at)
            if not isinstance(key, str) or not colon:
                raise self._malformed("Expecting a name and a colon", self._at)
            self._at = colon.end()
            if self.peek() == "[" and key in self._list_keys:
                is_page = True
                yield from self.records(depth + 1)
            else:
                members[key] = self._value()
        if is_page:
            self._on_envelope(members)
        else:
            yield members

    def _before(self, closer: str) -> bool:
        """Whether more comes before `closer`, which is consumed once reached."""
        upcoming = self.peek()
        if not upcoming:
            raise self._malformed(f"it ends before its closing {closer}", self._at)
        self._at += upcoming == closer
        return upcoming != closer

    def _value(self, may_be_page: bool = False) -> Any:
        while True:
            try:
                value, end = _DECODER.raw_decode(self._text, self._at)
            except json.JSONDecodeError as error:
                is_cut = error.pos + 16 > len(self._text) or error.msg.startswith("Unterminated")
                if self._ended or not is_cut:
                    raise self._malformed(error.msg, error.pos) from error
                if may_be_page and len(self._text) - self._at >= _CHUNK:
                    return _TOO_LONG_TO_HOLD
                self._read_more()
            except RecursionError:
                raise self._too_deep() from None
            except ValueError as error:
                raise self._malformed("a number is too long", self._at) from error
            else:
                if self._may_be_deep(end) and _depth(value) > limits.NESTING:
                    raise self._too_deep()
                self._at = end
                return value

    def _may_be_deep(self, end: int) -> bool:
        count = self._text.count
        return count("{", self._at, end) + count("[", self._at, end) > limits.NESTING

    def _read_more(self) -> None:
        held = len(self._text) - self._at
        if held > limits.RECORD_CHARACTERS:
            raise InputError(
                f"{self._place(self._at)}: a value is longer than the limit of "
                f"{limits.in_units(limits.RECORD_CHARACTERS)}. Export fewer fields, or put the "
                "records in a top-level list."
            )
        # Doubling keeps the time linear however long one value is.
        more = self._stream.read(max(_CHUNK, held))
        self._lines_dropped += self._text.count("\n", 0, self._at)
        self._text, self._at, self._ended = self._text[self._at :] + more, 0, not more

    def _place(self, position: int) -> str:
        line = self._lines_dropped + self._text.count("\n", 0, position) + 1
        return f"{self._path}, line {line}"

    def _malformed(self, cause: str, position: int) -> InputError:
        return InputError(
            f"{self._place(position)}: not valid JSON ({cause}). "
            "The file was cut short or edited by hand: correct it, or export it again."
        )

    def _too_deep(self) -> InputError:
        return InputError(
            f"{self._place(self._at)}: JSON is nested past the limit of {limits.NESTING} levels. "
            "Check that it is the right file."
        )


def _depth(value: Any) -> int:
    depth, level = 0, [value]
    while level := [item for item in level if isinstance(item, dict | list)]:
        depth += 1
        level = [c for item in level for c in (item.values() if isinstance(item, dict) else item)]
    return depth
