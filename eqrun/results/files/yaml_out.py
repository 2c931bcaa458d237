"""Case data as readable YAML that loads back unchanged. PyYAML's writer takes minutes on a large case."""

import json
import math
import re
from functools import lru_cache
from typing import Any

_WIDTH = 116
_PLAIN = re.compile(r"[\w.$][\w.$/+-]*( [\w.$/+-]+)*|-[\d.][\w.+-]*", re.ASCII)
# Quoted for the sake of readers that follow YAML 1.1, and because a bare null leaves a field out.
_SPECIAL = {"null", "true", "false", "yes", "no", "on", "off"}


def to_yaml(data: dict[str, Any]) -> str:
    return "".join(line + "\n" for line in _block(data, ""))


def _block(data: dict[Any, Any], indent: str) -> list[str]:
    lines = []
    for key, value in data.items():
        head = f"{indent}{_scalar(key)}:"
        entries = value.values() if isinstance(value, dict) else ()
        nested = any(isinstance(entry, dict | list) for entry in entries)
        if nested and (not indent or len(value) > 8 or len(head + _flow(value)) >= _WIDTH):
            lines += [head, *_block(value, indent + "  ")]
        elif isinstance(value, dict | list | tuple):
            lines += _wrapped(head, value, indent + "  ")
        else:
            lines.append(f"{head} {_scalar(value)}")
    return lines


def _entries(value: Any) -> list[str]:
    if isinstance(value, dict):
        return [f"{_scalar(key)}: {_flow(entry)}" for key, entry in value.items()]
    return [_flow(entry) for entry in value]


def _flow(value: Any) -> str:
    if not isinstance(value, dict | list | tuple):
        return _scalar(value)
    return ("{%s}" if isinstance(value, dict) else "[%s]") % ", ".join(_entries(value))


def _wrapped(head: str, value: Any, indent: str) -> list[str]:
    opening, closing = "{}" if isinstance(value, dict) else "[]"
    lines, gap = [f"{head} {opening}"], ""
    for entry in _entries(value):
        if gap and len(lines[-1]) + len(entry) >= _WIDTH:
            lines[-1] += ","
            lines.append(indent + entry)
        else:
            lines[-1] += gap + entry
        gap = ", "
    lines[-1] += closing
    return lines


def _scalar(value: Any) -> str:
    if isinstance(value, str):
        return _text(value)
    if value is None or isinstance(value, bool):
        return json.dumps(value)
    if math.isinf(value):
        return ".inf" if value > 0 else "-.inf"
    return repr(float(value)).removesuffix(".0")


@lru_cache(maxsize=65536)
def _text(text: str) -> str:
    if _PLAIN.fullmatch(text) and text.lower() not in _SPECIAL:
        return text
    quoted = json.dumps(text, ensure_ascii=False)
    return "".join(letter if letter.isprintable() else f"\\U{ord(letter):08x}" for letter in quoted)
