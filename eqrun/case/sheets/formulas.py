"""Keep a name from being run as a formula by a spreadsheet, and get it back."""

import re

# What a spreadsheet would run gets an apostrophe. So does a name that looks escaped already, to keep this reversible.
_FORMULA = re.compile(r"'*(?![+-]\d+(\.\d*)?\Z)\s*[=+\-@\t\r]")


def escaped(name: str) -> str:
    return "'" + name if _FORMULA.match(name) else name


def unescaped(name: str) -> str:
    return name[1:] if name.startswith("'") and _FORMULA.match(name) else name
