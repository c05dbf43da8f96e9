"""YAML files, with the line of every key.

Values are built here from the parser's events, because PyYAML's own follow YAML 1.1: `NO` would be false,
`010` eight, `1e-4` text and `12:30` 750, and the later of two equal keys would win in silence.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from mixplan.errors import Faults, InputError, Place
from mixplan.reading import limits
from mixplan.reading.text import decode, read_bytes
from mixplan.reading.yaml_text import likely_cause, mend

KeyPath = tuple[str | int, ...]

_PARSER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False, ".inf": float("inf")}
_INTEGER = re.compile(r"[-+]?(0|[1-9][0-9]{0,17})")
_DECIMAL = re.compile(r"[-+]?((0|[1-9][0-9]{0,17})(\.[0-9]*|(?=[eE]))|\.[0-9]+)([eE][-+]?[0-9]{1,3})?")
_MERGE = "<<"
_TOO_DEEP = f"nested deeper than the limit of {limits.YAML_DEPTH} levels"


@dataclass(frozen=True)
class Document:
    file: str
    content: Any
    lines: dict[KeyPath, int] = field(default_factory=dict)

    def under(self, keys: KeyPath) -> Any:
        """The content below these keys; an absent or empty section is an empty mapping."""
        content = self.content
        for key in keys:
            if isinstance(content, dict):
                content = content.get(key)
        return {} if content is None else content

    def place(self, keys: KeyPath) -> Place:
        """Where a key stands or, if it is absent, the nearest section around it."""
        while keys and keys not in self.lines:
            keys = keys[:-1]
        return Place(self.file, self.lines.get(keys))


def read_yaml(path: Path) -> Document:
    """Keys are always text. So are `yes`, `no` and `010`, until a setting asks for a truth or a number."""
    file = str(path)
    text = mend(
        decode(read_bytes(path, limits.YAML_BYTES, file), file, remedy="save the file as UTF-8"), file
    )
    composer = _Composer(text, file)
    try:
        root = composer.only_document()
    except yaml.YAMLError as error:
        raise _explained(error, text, file) from None
    composer.faults.raise_any()
    lines: dict[KeyPath, int] = {}
    return Document(file, _content(root, (), lines) if root else None, lines)


class _Decimal(float):
    """Keeps its spelling, for where it is a name: the sector 35.10 is not 35.1."""

    spelling: str

    def __str__(self) -> str:
        return self.spelling


@dataclass(frozen=True)
class _Node:
    row: int
    value: Any = None
    children: dict[Any, tuple[int, "_Node"]] | None = None
    """By key or position, each with its row."""
    is_list: bool = False
    size: int = 1
    depth: int = 0


class _Composer:
    def __init__(self, text: str, file: str) -> None:
        self.faults = Faults()
        self._file = file
        self._lines = text.split("\n")
        self._events: Iterator[Any] = yaml.parse(text, _PARSER)
        self._anchors: dict[str, _Node] = {}
        self._size = 0

    def only_document(self) -> _Node | None:
        starts = (event for event in self._events if isinstance(event, yaml.DocumentStartEvent))
        roots = (self._node(next(self._events), 0) for _ in starts)
        filled = (root for root in roots if root.children is not None or root.value is not None)
        first, second = next(filled, None), next(filled, None)
        if second:
            raise InputError("a second document starts here; remove the `---`", Place(self._file, second.row))
        return first

    def _node(self, event: Any, depth: int) -> _Node:
        place = Place(self._file, _row(event))
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise InputError(f"*{event.anchor} refers to no finished &{event.anchor} above it", place)
            node = self._anchors[event.anchor]
            self._count(node.size, depth + node.depth, place)
            return node
        if event.tag not in (None, "tag:yaml.org,2002:str"):
            self.faults.add(f"tags such as {event.tag} are not read; put text with a ! in quotes", place)
        self._count(1, depth, place)
        if isinstance(event, yaml.ScalarEvent):
            node = _Node(_row(event), self._scalar(event, place))
        else:
            is_list = isinstance(event, yaml.SequenceStartEvent)
            children = self._items(depth + 1) if is_list else self._entries(depth + 1, event.flow_style)
            size = 1 + sum(child.size for _, child in children.values())
            below = 1 + max((child.depth for _, child in children.values()), default=0)
            node = _Node(_row(event), None, children, is_list, size, below)
        if event.anchor:
            self._anchors[event.anchor] = node
        return node

    def _count(self, size: int, depth: int, place: Place) -> None:
        self._size += size
        if depth > limits.YAML_DEPTH:
            raise InputError(_TOO_DEEP, place)
        if self._size > limits.YAML_VALUES:
            raise InputError(
                f"over the limit of {limits.YAML_VALUES:,} values, with aliases written out", place
            )

    def _scalar(self, event: Any, place: Place) -> Any:
        if not event.value and (colour := re.match(r" +(#[0-9a-fA-F]{6})\b", self._after(event))):
            self.faults.add(f'a # starts a comment; write "{colour[1]}" in quotes', place)
        return event.value if event.style or event.tag else _plain_value(event.value)

    def _after(self, event: Any) -> str:
        mark = event.end_mark
        return self._lines[mark.line][mark.column : mark.column + 80] if mark.line < len(self._lines) else ""

    def _until_the_end(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _items(self, depth: int) -> dict[Any, tuple[int, _Node]]:
        events = enumerate(self._until_the_end())
        return {index: (_row(event), self._node(event, depth)) for index, event in events}

    def _entries(self, depth: int, is_in_braces: bool) -> dict[Any, tuple[int, _Node]]:
        entries: dict[Any, tuple[int, _Node]] = {}
        for event in self._until_the_end():
            row = _row(event)
            place = Place(self._file, row)
            if not isinstance(event, yaml.ScalarEvent):
                raise InputError("a key must be a word, not a list, a mapping or an alias", place)
            key = event.value if event.style else _unquoted(event.value)
            if key in entries:
                self.faults.add(f"the key {key!r} is given twice; first in row {entries[key][0]}", place)
            if is_in_braces and not self._after(event).lstrip().startswith(":"):
                advice = (
                    "write `key: value` with a space, numbers with a point, and text with commas in quotes"
                )
                self.faults.add(f"{key!r} has no value; {advice}", place)
            entries[key] = (row, self._node(next(self._events), depth))
        return self._inherited(*entries.pop(_MERGE)) | entries if _MERGE in entries else entries

    def _inherited(self, row: int, merged: _Node) -> dict[Any, tuple[int, _Node]]:
        parents = [child for _, child in (merged.children or {}).values()] if merged.is_list else [merged]
        entries: dict[Any, tuple[int, _Node]] = {}
        for parent in reversed(parents):
            if parent.children is None or parent.is_list:
                raise InputError("`<<` takes a mapping, or a list of them", Place(self._file, row))
            entries |= parent.children
        return entries


def _row(event: Any) -> int:
    return event.start_mark.line + 1


def _unquoted(text: str) -> str:
    """A word processor's curly quotes are no quotes to YAML."""
    return text[1:-1] if re.fullmatch("“[^“”]*”|‘[^‘’]*’", text) else text


def _plain_value(text: str) -> Any:
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if _INTEGER.fullmatch(text):
        return int(text)
    if not _DECIMAL.fullmatch(text):
        return _unquoted(text)
    if str(float(text)) == text:
        return float(text)
    number = _Decimal(text)
    number.spelling = text
    return number


def _content(node: _Node, above: KeyPath, lines: dict[KeyPath, int]) -> Any:
    if node.children is None:
        return node.value
    content = {}
    for key, (row, child) in node.children.items():
        lines[*above, key] = row
        content[key] = _content(child, (*above, key), lines)
    return list(content.values()) if node.is_list else content


def _explained(error: yaml.YAMLError, text: str, file: str) -> InputError:
    if not isinstance(error, yaml.MarkedYAMLError) or not error.problem_mark:
        return InputError(f"not valid YAML: {str(error).splitlines()[0]}", Place(file))
    if "nesting depth" in str(error.problem):
        return InputError(_TOO_DEEP, Place(file, error.problem_mark.line + 1))
    lines = text.split("\n")
    found = error.problem_mark.line
    begun = error.context_mark.line if error.context_mark else max(found - 1, 0)
    context = error.context or ""
    if "flow" in context or "quoted scalar" in context or "simple key" in context:
        row, usual = begun, "check the colon, brackets and quotes in this row"
    else:
        row, usual = found, "check the indentation of this row and the one above"
    hint = likely_cause(lines[row : row + 1] + lines[max(row - 1, 0) : row]) or usual
    return InputError(f"not valid YAML ({error.problem}); {hint}", Place(file, min(row + 1, len(lines))))
