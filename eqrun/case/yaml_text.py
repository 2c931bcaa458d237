"""YAML as the format reads it: every scalar stays the text that was typed, and its field decides what it means."""

from dataclasses import dataclass
from typing import Any

import yaml

from eqrun.errors import CaseError, Fault, FieldPath

_Parser = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


@dataclass
class Document:
    """Parsed YAML, with the line of each key and list entry."""

    data: Any
    lines: dict[int, dict[str | int, int]]
    faults: list[Fault]

    def line(self, path: FieldPath) -> int | None:
        """The line of the deepest part of `path` that the text has."""
        here, found = self.data, None
        for key in path:
            if isinstance(here, list) and key in here:
                key = here.index(key)
            line = self.lines.get(id(here), {}).get(key)
            if line is None:
                break
            here, found = here[key], line
        return found


def parse(text: str, file: str) -> Document:
    """Repeated keys are listed in the document's faults. Broken syntax raises."""
    reader = _Reader(text, file)
    try:
        return reader.document()
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        cause = " ".join(filter(None, [error.problem, error.context]))
        raise CaseError([Fault((), f"not valid YAML: {cause}", file, mark.line + 1 if mark else None)]) from None
    except yaml.YAMLError as error:
        raise CaseError([Fault((), f"not valid YAML: {error}", file)]) from None


class _Reader:
    def __init__(self, text: str, file: str) -> None:
        self.next = _Parser(text).get_event
        self.file = file
        self.anchors: dict[str, Any] = {}
        self.lines: dict[int, dict[str | int, int]] = {}
        self.faults: list[Fault] = []

    def document(self) -> Document:
        self.next()
        if isinstance(self.next(), yaml.StreamEndEvent):
            return Document(None, {}, [])
        data = self.node(self.next(), ())
        self.next()
        if not isinstance(after := self.next(), yaml.StreamEndEvent):
            raise CaseError([self.fault((), "a second YAML document starts here; a file holds one case", after)])
        return Document(data, self.lines, self.faults)

    def fault(self, path: FieldPath, message: str, event: Any) -> Fault:
        return Fault(path, message, self.file, event.start_mark.line + 1)

    def node(self, event: Any, path: FieldPath) -> Any:
        value: Any
        if isinstance(event, yaml.ScalarEvent):
            value = event.value if event.value or event.style else None
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise CaseError([self.fault(path, f"*{event.anchor} names no earlier anchor", event)])
            return self.anchors[event.anchor]
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self.sequence(path)
        else:
            value = self.mapping(path)
        if event.anchor:
            self.anchors[event.anchor] = value
        return value

    def sequence(self, path: FieldPath) -> list[Any]:
        entries: list[Any] = []
        lines = self.lines[id(entries)] = {}
        while not isinstance(event := self.next(), yaml.SequenceEndEvent):
            lines[len(entries)] = event.start_mark.line + 1
            entries.append(self.node(event, (*path, len(entries))))
        return entries

    def mapping(self, path: FieldPath) -> dict[str, Any]:
        entries: dict[str, Any] = {}
        lines = self.lines[id(entries)] = {}
        while not isinstance(event := self.next(), yaml.MappingEndEvent):
            key = self.node(event, path)
            if not isinstance(key, str):
                raise CaseError([self.fault(path, "a key must be a name", event)])
            value = self.node(self.next(), (*path, key))
            if key in entries:
                self.faults.append(self.fault((*path, key), f"is repeated; the first is on line {lines[key]}", event))
                continue
            entries[key], lines[key] = value, event.start_mark.line + 1
        if "<<" in entries:
            self.merge(entries, path)
        return entries

    def merge(self, entries: dict[str, Any], path: FieldPath) -> None:
        merged, lines = entries.pop("<<"), self.lines[id(entries)]
        line = lines.pop("<<")
        for defaults in merged if isinstance(merged, list) else [merged]:
            if not isinstance(defaults, dict):
                raise CaseError([Fault(path, "<< takes a mapping or a list of mappings", self.file, line)])
            for key, value in defaults.items():
                entries.setdefault(key, value)
                lines.setdefault(key, self.lines[id(defaults)][key])
