"""From raw data to a Case, reporting faults together."""

from collections.abc import Callable, Iterator
from typing import Any, get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from eqrun.case.case import Case
from eqrun.case.checks import structure_faults
from eqrun.case.fields import Fields, Grain, Names, Number, describe
from eqrun.case.marks import marked
from eqrun.case.spec import Spec
from eqrun.case.suggest import unknown
from eqrun.case.timeline import build_timeline
from eqrun.case.values import Values
from eqrun.errors import CaseError, Fault, FieldPath

_EXPECTED = {
    "dict_type": "a mapping",
    "model_type": "a mapping of fields",
    "list_type": "a list",
    "string_type": "a name",
    "bool_parsing": "true or false",
    "bool_type": "true or false",
    "int_parsing": "a whole number",
    "int_type": "a whole number",
    "int_from_float": "a whole number",
}


def validate(data: dict[str, Any], name: str, locate: Callable[[Fault], Fault], faults: list[Fault]) -> Case:
    """`faults` are those that reading has found already."""
    try:
        spec = _typed(data)
        marks = list(marked(spec))
        strangers = list(_unknown_names(spec, marks))
        faults = [*faults, *strangers, *structure_faults(spec)]
        if not any(fault.path[0] == "scenarios" for fault in strangers):
            values = Values(spec, build_timeline(spec))
            faults += _missing_values(spec, values, marks)
    except CaseError as error:
        faults = [*faults, *error.faults]
    if faults:
        raise CaseError(sorted(map(locate, faults), key=lambda fault: (fault.file or "", fault.line or 0)))
    return Case(spec.name or name, spec, values.timeline, values, data, locate)


def _typed(data: dict[str, Any]) -> Spec:
    try:
        return Spec.model_validate(data)
    except ValidationError as error:
        raise CaseError(fault for details in error.errors() for fault in _reworded(details)) from None


def _reworded(error: ErrorDetails) -> Iterator[Fault]:
    path, kind, found = error["loc"], error["type"], describe(error["input"])
    if kind == "number":
        yield from (Fault((*path, *inner), message) for inner, message in error["ctx"]["faults"])
    elif kind == "extra_forbidden":
        yield Fault(path, unknown("field", path[-1], _fields_at(path[:-1])))
    elif kind == "literal_error":
        yield Fault(path, f"must be {error['ctx']['expected']}; found {found}")
    elif kind in _EXPECTED:
        yield Fault(path, f"must be {_EXPECTED[kind]}; found {found}")
    else:
        short = {"missing": "is missing", "too_short": "must not be empty"}
        yield Fault(path, short.get(kind, f"{error['msg'].replace('Input should', 'must')}; found {found}"))


def _fields_at(path: FieldPath) -> list[str]:
    """The keys that the part of a case at `path` may have."""
    here: Any = Spec
    for key in path:
        is_model = isinstance(here, type) and issubclass(here, Fields)
        here = here.model_fields[key].annotation if is_model else get_args(here)[-1]
        if type(None) in get_args(here):
            here = get_args(here)[0]
    return [field.alias or name for name, field in here.model_fields.items()]


def _unknown_names(spec: Spec, marks: list[Any]) -> Iterator[Fault]:
    for path, name, mark in marks:
        if isinstance(mark, Names) and name not in (valid := getattr(spec, mark.section)):
            kind = "commodity" if mark.section == "commodities" else mark.section.removesuffix("s")
            yield Fault(path, unknown(kind, name, valid))


def _missing_values(spec: Spec, values: Values, marks: list[Any]) -> Iterator[Fault]:
    timeline = values.timeline
    for path, value, mark in marks:
        if not isinstance(mark, Number) or mark.grain is Grain.CONSTANT:
            continue
        needed = None
        if path[0] == "periods":
            needed = timeline.period == timeline.periods.index(path[1])
        elif path[0] == "resources" and path[2] == "limit" and spec.resources[path[1]].per == "horizon":
            needed = timeline.is_leaf
        try:
            values.resolve(value, mark.grain, path, needed)
        except CaseError as error:
            yield from error.faults
