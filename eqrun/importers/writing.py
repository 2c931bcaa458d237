"""A case as YAML that people can read and edit: one component per line."""

import json
import re
import textwrap
from typing import Any

_PLAIN = re.compile(r"(?!null$)[\w$][\w$./-]*( [\w$./-]+)*", re.IGNORECASE)


def case_text(data: dict[str, Any], comments: list[str]) -> str:
    lines = [f"# {''.join(filter(str.isprintable, comment.expandtabs()))}".rstrip() for comment in comments]
    for key, value in data.items():
        if isinstance(value, dict) and key not in ("units", "tables"):
            lines += ["", f"{key}:", *(f"  {flow(name)}: {flow(entry)}" for name, entry in value.items())]
        elif isinstance(value, list):
            # Lines break between names only.
            text = f"{key}: [{', '.join(flow(name).replace(' ', chr(0)) for name in value)}]"
            wrapped = textwrap.wrap(text, 120, subsequent_indent="  ", break_on_hyphens=False, break_long_words=False)
            lines += ["", *(line.replace(chr(0), " ") for line in wrapped)]
        else:
            lines += [""] * any(line.startswith("  ") for line in lines[-1:]) + [f"{key}: {flow(value)}"]
    return "\n".join(lines) + "\n"


def flow(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{flow(key)}: {flow(entry)}" for key, entry in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(flow(entry) for entry in value) + "]"
    if isinstance(value, str):
        return value if _PLAIN.fullmatch(value) else json.dumps(value, ensure_ascii=not value.isprintable())
    return json.dumps(value) if isinstance(value, bool) else f"{value + 0:.15g}".replace("inf", ".inf")
