"""A case as YAML that people can read and edit: one component per line."""

import json
import re
import textwrap
from typing import Any

_PLAIN = re.compile(r"(?!null$)[\w$][\w$./-]*", re.IGNORECASE)


def case_text(data: dict[str, Any], comments: list[str]) -> str:
    lines = [f"# {''.join(filter(str.isprintable, comment.expandtabs()))}".rstrip() for comment in comments]
    for key, value in data.items():
        if isinstance(value, dict) and key != "units":
            lines += ["", f"{key}:", *(f"  {_flow(name)}: {_flow(entry)}" for name, entry in value.items())]
        elif isinstance(value, list):
            lines += ["", *textwrap.wrap(f"{key}: {_flow(value)}", 120, subsequent_indent="  ", break_on_hyphens=False)]
        else:
            lines.append(f"{key}: {_flow(value)}")
    return "\n".join(lines) + "\n"


def _flow(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_flow(entry)}" for key, entry in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_flow, value)) + "]"
    if isinstance(value, str):
        return value if _PLAIN.fullmatch(value) else json.dumps(value, ensure_ascii=not value.isprintable())
    return f"{value:.15g}".replace("inf", ".inf")
