"""Wording for a name that is not known."""

import difflib
from collections.abc import Iterable


def unknown(kind: str, found: object, valid: Iterable[str]) -> str:
    """Such as "unknown node 'twon'; did you mean 'town'?"."""
    names = {name.casefold(): name for name in valid}
    if nearest := difflib.get_close_matches(str(found).casefold(), names, n=1, cutoff=0.5):
        return f"unknown {kind} {found!r}; did you mean {names[nearest[0]]!r}?"
    if not names:
        return f"unknown {kind} {found!r}; the case has none"
    listed = ", ".join(list(names.values())[:12]) + (", ..." if len(names) > 12 else "")
    return f"unknown {kind} {found!r}; choose from {listed}"
