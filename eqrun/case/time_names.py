"""Follow up on the periods and blocks that a case has once its variants and overrides are applied."""

from collections.abc import Collection
from contextlib import suppress
from itertools import pairwise
from typing import Any

from eqrun.case.documents.sources import Sources
from eqrun.case.model.series import Series
from eqrun.case.model.top_level import TIME_SECTIONS
from eqrun.errors import Fault, FieldPath

_BACKWARDS = "time runs backwards"


def trimmed(data: dict[str, Any], sources: Sources) -> dict[str, Any]:
    """Without what tables have given for scenarios, periods and blocks that have been dropped since."""
    sections = [data.get(section) or {} for section in TIME_SECTIONS]
    if not sources.cells or not all(isinstance(names, dict) for names in sections):
        return data
    if dropped := sources.times.difference(*(map(str, names) for names in sections)):
        for path in sources.cells:
            data = _at(data, path, dropped)
        sources.times -= dropped
    return data


def _at(here: Any, path: FieldPath, dropped: Collection[str]) -> Any:
    if path:
        is_there = isinstance(here, dict) and path[0] in here
        return here | {path[0]: _at(here[path[0]], path[1:], dropped)} if is_there else here
    if isinstance(here, Series):
        kept = [at for at, name in enumerate(here.names) if name not in dropped]
        return Series([here.names[at] for at in kept], here.numbers[kept]) if kept else {}
    return (
        {key: _at(one, (), dropped) for key, one in here.items() if key not in dropped}
        if isinstance(here, dict)
        else here
    )


def note_order(data: dict[str, Any], sources: Sources) -> None:
    """Warns of years or dates that run backwards, where their order counts."""
    sources.notes = [note for note in sources.notes if not note.message.startswith(_BACKWARDS)]
    options = data["tables"] if isinstance(data.get("tables"), dict) else {}
    is_ordered = str(data.get("chronological")).lower() == "true"
    for section in ("periods", "blocks")[: 1 + is_ordered]:
        names = list(map(str, data[section])) if isinstance(data.get(section), dict) else []
        if len(names) < 2 or not any(map(str.isdecimal, names[0])):
            continue  # no order, or no dates
        if all(name[:4].isdecimal() and len(name) == len(names[0]) for name in names) and names == sorted(names):
            continue  # spelled year first, and in order
        from eqrun.case.sheets.moments import AmbiguousDate, Span, comparable, every_moment

        with suppress(AmbiguousDate):
            moments = every_moment(names, options.get("dates"))
            steps = pairwise(comparable(moments) if moments and moments[0].span > Span.TIME_OF_DAY else ())
            if at := next((at for at, (one, two) in enumerate(steps, 1) if two < one), 0):
                message = (
                    f"{_BACKWARDS}: {names[at]} follows {names[at - 1]}, and {section} are taken in the order given"
                )
                sources.notes.append(sources(Fault((section, names[at]), message)))
