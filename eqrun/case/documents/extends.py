"""Lay a case over the one that it extends."""

from typing import Any

from eqrun.case.documents.overrides import EXCLUSIVE, REMOVED
from eqrun.case.model.field_lookup import entry_annotation, mark_of
from eqrun.case.model.fields import Number
from eqrun.case.model.series import plain
from eqrun.case.model.top_level import TIME_SECTIONS, Spec
from eqrun.errors import FieldPath


def merged(base: dict[str, Any], variant: dict[str, Any], whole: set[str]) -> dict[str, Any]:
    """Mappings merge by key, anything else replaces, and null removes. Sections in `whole` replace too."""
    base = {key: value for key, value in base.items() if key != "name" and key not in whole}
    axes: dict[str, str] = {}
    for section in TIME_SECTIONS:
        for data in (base, variant):
            if isinstance(entries := data.get(section), dict):
                axes |= dict.fromkeys(entries, section)
                for name in (name for name, entry in entries.items() if entry in REMOVED):
                    del axes[name]
    return _merged(base, variant, Spec, (), axes)


def _merged(base: Any, variant: Any, annotation: Any, path: FieldPath, axes: dict[str, str]) -> Any:
    if base is not None and isinstance(mark_of(annotation), Number):
        return _merged_number(base, variant, axes)
    if not isinstance(variant, dict) or not isinstance(base, dict):
        return variant
    entries = dict(base)
    for key, value in variant.items():
        if len(path) == 2 and path[0] == "firms" and key in EXCLUSIVE and EXCLUSIVE[key] not in variant:
            entries.pop(EXCLUSIVE[key], None)
        if key in entries and value in REMOVED:
            del entries[key]
        elif value is not None or key not in entries:
            entries[key] = _merged(entries.get(key), value, entry_annotation(annotation, key), (*path, key), axes)
    return entries


def _merged_number(base: Any, variant: Any, axes: dict[str, str]) -> Any:
    """The base's number holds wherever the variant gives none."""
    base, variant = plain(base), plain(variant)
    if not isinstance(variant, dict) or base is None or "default" in variant:
        return variant
    kinds = {axes.get(key) for key in variant}
    if isinstance(base, dict) and kinds == {None} and not base.keys() & axes.keys():  # opening stocks by firm
        return {firm: stock for firm, stock in (base | variant).items() if stock not in REMOVED}
    is_flat = not any(isinstance(value, dict) for value in variant.values())
    if is_flat and len(variant) >= sum(axis in kinds for axis in axes.values()):
        return variant
    if isinstance(base, dict):
        # Values for scenarios, periods or blocks that the variant has dropped go with them.
        base = {key: value for key, value in base.items() if key in axes or key == "default"}
        if all(key == "default" or axes[key] in kinds for key in base):
            return base | {key: _merged_number(base.get(key), value, axes) for key, value in variant.items()}
    return {"default": base, **variant}
