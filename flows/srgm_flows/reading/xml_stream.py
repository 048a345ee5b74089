"""XML of any length, one record at a time. Entities are never expanded or fetched."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from srgm_flows.reading import limits
from srgm_flows.reading.text import TextFile
from srgm_flows.runtime.errors import InputError

# Trackers copy these from descriptions into exports, although XML forbids them.
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_FORBIDDEN_BY_NUMBER = re.compile(r"&#(?:[0-8]|1[124-9]|2\d|3[01]|x0?[0-8bcef]|x1[\da-f]);", re.I)
_BEFORE_THE_ROOT = re.compile(r"\A(?:[\s\ufeff]|```[^\n]*)*+")
_CLOSING_FENCE = re.compile(r"\n```\s*\Z")


@dataclass
class Element:
    tag: str
    attributes: dict[str, str]
    line: int
    texts: dict[str, list[str]] = field(default_factory=dict)  # of its children, by tag
    child_attributes: dict[str, dict[str, str]] = field(default_factory=dict)


def xml_records(file: TextFile, wanted: Mapping[str, Collection[str]]) -> Iterator[Element]:
    """Yield the elements whose tags are keys of `wanted`, with the children listed there."""
    collector = _Collector(file.path, wanted)
    with file.open() as stream:
        chunk = _BEFORE_THE_ROOT.sub("", stream.read(limits.MEGABYTE))
        while chunk:
            following = stream.read(limits.MEGABYTE)
            yield from collector.feed(chunk if following else _CLOSING_FENCE.sub("", chunk))
            chunk = following
        yield from collector.feed("")


class _Collector:
    """Builds no tree: comments and attachments pass through without being kept."""

    def __init__(self, path: Path, wanted: Mapping[str, Collection[str]]) -> None:
        self._path, self._wanted = path, wanted
        self._guarded = DefusedXMLParser(target=object())
        self._expat = self._guarded.parser
        self._expat.ordered_attributes = False
        self._expat.StartElementHandler, self._expat.EndElementHandler = self._start, self._end
        self._expat.CharacterDataHandler = len  # the cheapest callable that ignores text
        self._expat.CommentHandler = self._expat.ProcessingInstructionHandler = None
        self._expat.DefaultHandlerExpand = None
        self._expat.SkippedEntityHandler = self._refuse_entity
        self._finished: list[Element] = []
        self._record: Element | None = None
        self._pieces: list[str] | None = None
        self._depth = self._record_depth = self._since_last_tag = 0

    def feed(self, chunk: str) -> list[Element]:
        """Parse a chunk, or finish if it is empty, and return the records it completed."""
        self._since_last_tag += len(chunk)
        try:
            if chunk:
                self._guarded.feed(_FORBIDDEN_BY_NUMBER.sub(" ", _FORBIDDEN.sub("", chunk)))
            else:
                self._guarded.close()
        except DefusedXmlException as error:
            raise self._refusal(
                "declares an XML entity, which srgm never expands. Export the file again."
            ) from error
        except ParseError as error:
            raise InputError(
                f"{self._path} is not valid XML ({error}). "
                "The file was cut short or edited by hand: correct it, or export it again."
            ) from error
        if self._since_last_tag > limits.RECORD_CHARACTERS:
            cap = limits.in_units(limits.RECORD_CHARACTERS)
            raise self._refusal(f"has a value past the limit of {cap}. Leave attachments out.")
        finished, self._finished = self._finished, []
        return finished

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        self._since_last_tag = 0
        record = self._record
        if record is None:
            if tag in self._wanted:
                self._record = Element(tag, attributes, self._expat.CurrentLineNumber)
                self._record_depth = self._depth
        elif self._depth == self._record_depth + 1 and tag in self._wanted[record.tag]:
            record.child_attributes[tag] = attributes
            self._pieces = []
            self._expat.CharacterDataHandler = self._pieces.append
        if self._depth > limits.NESTING:
            raise self._refusal(
                f"is nested past the limit of {limits.NESTING} levels. "
                "Check that it is the right file."
            )

    def _end(self, tag: str) -> None:
        self._depth -= 1
        if self._record is None or self._depth > self._record_depth:
            return
        if self._depth < self._record_depth:
            self._finished.append(self._record)
            self._record = None
        elif self._pieces is not None:
            self._expat.CharacterDataHandler = len
            self._record.texts.setdefault(tag, []).append("".join(self._pieces))
            self._pieces = None

    def _refuse_entity(self, name: str, is_parameter: bool) -> None:
        raise self._refusal("uses an XML entity, which srgm never fetches. Export the file again.")

    def _refusal(self, predicate: str) -> InputError:
        return InputError(f"{self._path}, line {self._expat.CurrentLineNumber}, {predicate}")
