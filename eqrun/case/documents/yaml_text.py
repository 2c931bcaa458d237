"""YAML as the format reads it: every scalar stays the text that was typed, and its field decides what it means."""

from typing import Any

import yaml

from eqrun.case import limits
from eqrun.case.documents.document import Document
from eqrun.errors import CaseError, Fault, FieldPath

_Parser = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_LETTERS = 20  # of a text, that weigh as much as a number


def parse(text: str, file: str) -> Document:
    """Repeated keys are listed in the document's faults. Broken syntax raises."""
    # Pasted text has no-break spaces, which YAML would take for part of a name.
    text = text.replace("\u00a0", " ")
    try:
        return _Reader(text, file).document()
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        cause = " ".join(filter(None, [error.problem, error.context]))
        if mark and "\t" in "".join(text.split("\n")[mark.line : mark.line + 1])[: mark.column + 1]:
            cause += "; indent with spaces, not tabs"
        raise CaseError([Fault((), f"not valid YAML: {cause}", file, mark.line + 1 if mark else None)]) from None
    except (yaml.YAMLError, UnicodeError) as error:
        odd = next((at for at, letter in enumerate(text) if not letter.isprintable() and letter not in "\n\t"), None)
        line = None if odd is None else text.count("\n", 0, odd) + 1
        raise CaseError([Fault((), f"not valid YAML: {str(error).splitlines()[0]}", file, line)]) from None


class _Reader:
    def __init__(self, text: str, file: str) -> None:
        self.next = _Parser(text).get_event
        self.file = file
        self.anchors: dict[str, tuple[Any, int, int]] = {}  # the value, its size and its height
        self.count = self.aliased = self.depth = self.deepest = 0
        self.lines: dict[int, dict[str | int, int]] = {}
        self.faults: list[Fault] = []

    def document(self) -> Document:
        self.next()
        if isinstance(self.next(), yaml.StreamEndEvent):
            return Document(None, {}, [])
        data = self.node(self.next(), ())
        self.next()
        if not isinstance(after := self.next(), yaml.StreamEndEvent) and self.node(self.next(), ()) is not None:
            raise CaseError([self.fault((), "a second YAML document starts here; a file holds one case", after)])
        return Document(data, self.lines, self.faults)

    def fault(self, path: FieldPath, message: str, event: Any) -> Fault:
        return Fault(path, message, self.file, event.start_mark.line + 1)

    def word(self, event: Any) -> str:
        """The text of a scalar without an anchor, which nearly every node is. For any other node, nothing."""
        if type(event) is not yaml.ScalarEvent or event.anchor or not (text := event.value):
            return ""
        self.count += 1 + len(text) // _LETTERS
        return text

    def node(self, event: Any, path: FieldPath) -> Any:
        self.count += 1
        if isinstance(event, yaml.ScalarEvent):
            self.count += len(event.value) // _LETTERS
            text = event.value if event.value or event.style else None
            if event.anchor:
                self.anchors[event.anchor] = text, 1 + len(event.value) // _LETTERS, 0
            return text
        if isinstance(event, yaml.AliasEvent):
            return self.alias(event, path)
        count, deepest = self.count, self.deepest
        self.depth = self.deepest = self.checked(self.depth + 1, event, path)
        value = self.sequence(path) if isinstance(event, yaml.SequenceStartEvent) else self.mapping(path)
        self.depth -= 1
        if event.anchor:
            self.anchors[event.anchor] = value, self.count - count + 1, self.deepest - self.depth
        self.deepest = max(self.deepest, deepest)
        return value

    def alias(self, event: Any, path: FieldPath) -> Any:
        """Counts what the alias stands for, since all later work is done on that."""
        if event.anchor not in self.anchors:
            raise CaseError([self.fault(path, f"*{event.anchor} names no earlier anchor", event)])
        value, size, height = self.anchors[event.anchor]
        self.count += size
        self.aliased += size
        if self.aliased > limits.ALIASED_VALUES:
            message = f"aliases expand to more than the limit of {limits.ALIASED_VALUES:,} values"
            raise CaseError([self.fault(path, message, event)])
        self.deepest = max(self.deepest, self.checked(self.depth + height, event, path))
        return value

    def checked(self, depth: int, event: Any, path: FieldPath) -> int:
        if depth > limits.NESTING:
            raise CaseError(
                [self.fault(path[:3], f"is nested deeper than the limit of {limits.NESTING} levels", event)]
            )
        return depth

    def sequence(self, path: FieldPath) -> list[Any]:
        entries: list[Any] = []
        lines = self.lines[id(entries)] = {}
        while not isinstance(event := self.next(), yaml.SequenceEndEvent):
            lines[len(entries)] = event.start_mark.line + 1
            entries.append(self.word(event) or self.node(event, (*path, len(entries))))
        return entries

    def mapping(self, path: FieldPath) -> dict[str, Any]:
        entries: dict[str, Any] = {}
        lines = self.lines[id(entries)] = {}
        while not isinstance(event := self.next(), yaml.MappingEndEvent):
            if not isinstance(key := self.word(event) or self.node(event, path), str):
                raise CaseError([self.fault(path, "a key must be a name", event)])
            value = self.word(after := self.next()) or self.node(after, (*path, key))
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
