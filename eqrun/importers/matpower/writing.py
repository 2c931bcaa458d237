"""A case as YAML that people can read and edit: one component per line."""

import json
import re
import textwrap
import zlib
from pathlib import Path
from typing import Any

from eqrun.case.documents.text_file import read_bytes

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
    body = "\n".join(lines) + "\n"
    return _stamp(body.encode()) + "\n" + body


def _stamp(body: bytes) -> str:
    return f"# Written by eqrun import (checksum {zlib.crc32(body):08x})."


def is_unedited(path: Path) -> bool:
    """Whether the file is still as `case_text` gave it, so that writing over it loses nobody's work."""
    stamp, _, body = read_bytes(path).partition(b"\n")
    return stamp == _stamp(body).encode()


def _flow(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_flow(entry)}" for key, entry in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_flow, value)) + "]"
    if isinstance(value, str):
        return value if _PLAIN.fullmatch(value) else json.dumps(value, ensure_ascii=not value.isprintable())
    return f"{value:.15g}".replace("inf", ".inf")
