"""Gather a case from its YAML file, the files that it extends and the tables that they name."""

import os
from pathlib import Path
from typing import Any

from eqrun.case.documents import shorthand
from eqrun.case.documents.case_files import follow_extends
from eqrun.case.documents.extends import merged
from eqrun.case.documents.file_names import is_frame, names_a_table
from eqrun.case.documents.sources import Sources
from eqrun.case.model.top_level import SECTIONS
from eqrun.errors import Fault


def gather(sources: Sources, faults: list[Fault]) -> dict[str, Any]:
    """The data of the first layer and all that it names. Adds the other files to `sources`."""
    follow_extends(sources)
    cases = sources.layers
    sources.files += [Path(layer.file).absolute() for layer in cases if layer.file]
    faults += [fault for layer in cases for fault in layer.document.faults]
    datas = []
    for layer in cases:
        found: list[Fault] = []
        datas.append(shorthand.expand({k: v for k, v in layer.document.data.items() if k != "extends"}, found))
        faults += map(Sources([layer]), found)
    if names_a_table([layer.document.data for layer in cases]):
        from eqrun.case.tables.named_tables import Tables

        read = Tables(datas, sources, faults).read([layer.folder for layer in cases])
        sources.layers = [part for layer, sheets in zip(cases, read, strict=True) for part in (*sheets, layer)]
    data = datas.pop()
    for layer, variant in reversed(list(zip(cases, datas, strict=False))):
        whole = {section for section in SECTIONS if _is_whole(layer.document.data.get(section))}
        data = merged(data, variant, whole)
    return data


def _is_whole(section: Any) -> bool:
    """A list or a table replaces the base's section, where a mapping is merged into it."""
    return isinstance(section, str | os.PathLike | shorthand.NameList) or is_frame(section)
