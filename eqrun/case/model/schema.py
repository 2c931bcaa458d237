"""The JSON Schema and the field reference, both made from the parts of a case."""

import json
from typing import Any

from eqrun.case.model.fields import TABLE_ENDINGS, Grain
from eqrun.case.model.top_level import ASSET_SECTIONS, LISTED_SECTIONS, SECTIONS, Spec, singular

_NAME = {"type": ["string", "number"]}
_VARYING = {"$ref": "#/$defs/Varying"}
_ENDINGS = "|".join(ending for one in TABLE_ENDINGS for ending in (one, one.title(), one.upper()))
_TABLE = {"type": "string", "pattern": rf"\.({_ENDINGS})(\.gz)?(#.+| *\*.+)?$"}
_LISTS = (
    *(("Firm", "nodes"), ("Demand", "sellers"), ("Demand", "same_price_across"), ("Contract", "plants")),
    *((model, "users") for model in ("Arc", "Converter", "Storage")),
)
_NUMBER_GROUPS = (
    ("Block", "shape"),
    *((model, key) for model in ("Plant", "Arc", "Converter") for key in ("uses", "earns")),
    *((model, f"capacity_{key}") for model in ("Plant", "Arc", "Converter", "Storage") for key in ("uses", "earns")),
    ("Converter", "inputs"),
    *(("Demand", key) for key in ("market_power", "minimum_sales", "maximum_sales", "forward_sales")),
)
_VARIES = {
    Grain.CONSTANT: "number",
    Grain.ROOT: "number per first state",
    Grain.LEAF: "number per last state",
    Grain.STATE: "number per state",
    Grain.BLOCK: "number per block",
    Grain.SLOT: "number per slot",
}


def json_schema() -> dict[str, Any]:
    """What a case file may hold, short forms included."""
    schema = _as_written(Spec.model_json_schema())
    schema["$defs"]["Varying"] = {
        "description": "A number; a mapping by scenario, period or block; or, under a block, one number per slot.",
        "anyOf": [
            {"type": "number"},
            {"type": "string", "pattern": r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"},
            _TABLE,
            {"type": "array", "items": _VARYING},
            {"type": "object", "additionalProperties": _VARYING},
        ],
    }
    for section in LISTED_SECTIONS:
        entries = schema["properties"][section]["additionalProperties"]
        schema["properties"][section]["additionalProperties"] = {"anyOf": [entries, {"type": "null"}]}
        _allow(schema["properties"], section, {"type": "array", "items": _NAME})
    for section in SECTIONS:
        _allow(schema["properties"], section, _TABLE)
    for model, key in _LISTS:
        _allow(schema["$defs"][model]["properties"], key, _NAME)
    for model, key in _NUMBER_GROUPS:
        _allow(schema["$defs"][model]["properties"], key, _TABLE)
    _allow(schema["$defs"]["Converter"]["properties"], "output", _NAME)
    _let_variants_be_partial(schema)
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, "title": "eqrun case"}


def _let_variants_be_partial(schema: dict[str, Any]) -> None:
    """A case that extends another may leave out required fields, and removes things with null."""
    complete: dict[str, Any] = {"required": schema.pop("required"), "properties": {}}
    for section in SECTIONS:
        model = schema["$defs"][singular(section).title()]
        complete["properties"][section] = {"additionalProperties": {"required": model.pop("required", [])}}
        model["type"] = ["object", "null"]
        for key in model["properties"]:
            _allow(model["properties"], key, {"type": "null"})
        _allow(schema["properties"], section, {"type": "null"})
    for name in ("Expansion", "StorageExpansion"):
        schema["$defs"][name]["type"] = ["object", "null"]
        required = schema["$defs"][name].pop("required")
    expansion = {key: {"required": required} for key in ("expansion", "volume_expansion", "charge_expansion")}
    for section in ASSET_SECTIONS:
        complete["properties"][section]["additionalProperties"]["properties"] = expansion
    schema["if"], schema["else"] = {"required": ["extends"]}, complete


def _allow(properties: dict[str, Any], key: str, form: dict[str, Any]) -> None:
    labels = {label: properties[key].pop(label) for label in ("description", "default") if label in properties[key]}
    properties[key] = labels | {"anyOf": [*properties[key].get("anyOf", [properties[key]]), form]}


def _as_written(schema: Any) -> Any:
    if isinstance(schema, list):
        return [_as_written(entry) for entry in schema]
    if not isinstance(schema, dict):
        return schema
    dropped = {"title", "x-varies", "x-range", *(["default"] if schema.get("default") in (None, float("inf")) else [])}
    written = {key: _as_written(value) for key, value in schema.items() if key not in dropped}
    if "x-varies" in schema:
        return written | (
            {"anyOf": [{"type": "number"}, _TABLE]} if schema["x-varies"] == Grain.CONSTANT.value else _VARYING
        )
    return written | _NAME if schema.get("type") == "string" and "enum" not in schema else written


def field_reference() -> str:
    schema = Spec.model_json_schema()
    order = [name for field in schema["properties"].values() for name in _models_in(field)]
    order += [name for name in schema["$defs"] if name not in order]
    lines = [
        "# Field reference",
        "",
        "Generated by `eqrun schema --markdown`. [The case format](cases.md) explains how numbers vary.",
    ]
    for title, model in [("Top level", schema), *((name, schema["$defs"][name]) for name in order)]:
        lines += ["", f"## {title}", "", " ".join(model["description"].split()), ""]
        lines += ["| field | type | default | meaning |", "|---|---|---|---|"]
        for name, field in model["properties"].items():
            default = "required" if name in model.get("required", ()) else _default(field.get("default"))
            lines.append(f"| `{name}` | {_kind(field)} | {default} | {field['description']} |")
    return "\n".join(lines)


def _models_in(field: dict[str, Any]) -> list[str]:
    reference = field.get("additionalProperties", field).get("$ref")
    return [reference.rpartition("/")[2]] if reference else []


def _default(value: Any) -> str:
    if value in (None, {}, [], ""):
        return ""
    if isinstance(value, float):
        return "unlimited" if value == float("inf") else f"{value:g}"
    return f"`{json.dumps(value).replace(chr(34), '')}`"


def _kind(field: dict[str, Any]) -> str:
    if "anyOf" in field:
        return _kind(field["anyOf"][0])
    if "$ref" in field:
        return f"[{_models_in(field)[0]}](#{_models_in(field)[0].lower()})"
    if "x-varies" in field:
        bounded = field["x-range"] not in ("finite", "a number or .inf", "a number or -.inf")
        return _VARIES[Grain(field["x-varies"])] + (f", {field['x-range']}" if bounded else "")
    if "enum" in field:
        return " or ".join(f"`{choice}`" for choice in field["enum"])
    if field["type"] == "array":
        return f"list of: {_kind(field['items'])}"
    if field["type"] == "object":
        return f"name: {_kind(field['additionalProperties'])}"
    return {"string": "name", "boolean": "true or false", "integer": "whole number"}[field["type"]]
