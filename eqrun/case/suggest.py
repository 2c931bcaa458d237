"""Wording for a name that is not known."""

from collections.abc import Iterable

_COMPARED = 200  # a close comparison is slow, so a large grid's names are sifted first
# What other tools call a field. No spelling would lead from these to ours.
_SYNONYMS = {
    **dict.fromkeys(("capacity_factor", "p_max_pu", "s_max_pu"), "availability"),
    **dict.fromkeys(("p_nom", "s_nom"), "capacity"),
    "p_min_pu": "minimum_share",
    "marginal_cost": "cost",
    "carrier": "technology",
    "e_nom": "volume",
}


def nearest(found: object, valid: Iterable[str], cutoff: float = 0.5) -> str | None:
    import difflib

    names, text = {str(name).casefold(): name for name in valid}, str(found).casefold()[:200]
    if text not in names:
        text = synonym if (synonym := _SYNONYMS.get(text.replace(" ", "_"), "")) in names else text
    likely = list(names)
    if len(likely) > _COMPARED and text not in names:
        pairs = {text[at : at + 2] for at in range(len(text))}
        likely.sort(key=lambda name: abs(len(name) - len(text)) - sum(pair in name for pair in pairs))
    close = [text] if text in names else difflib.get_close_matches(text, likely[:_COMPARED], n=1, cutoff=cutoff)
    return names[close[0]] if close else None


def unknown(kind: str, found: object, valid: Iterable[str]) -> str:
    """Such as "unknown node 'twon'; did you mean 'town'?"."""
    names = list(valid)
    shown = repr(found if len(str(found)) <= 80 else str(found)[:77] + "...")
    if (name := nearest(found, names)) is not None:
        return f"unknown {kind} {shown}; did you mean {name!r}?"
    if not names:
        return f"unknown {kind} {shown}; the case has none"
    listed = ", ".join(map(str, names[:12])) + (", ..." if len(names) > 12 else "")
    return f"unknown {kind} {shown}; choose from {listed}"
