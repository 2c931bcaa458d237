"""Find the header among titles and comments, and join one that has several rows."""

import re
from collections import Counter
from functools import cache
from itertools import zip_longest

from eqrun.case.sheets.headings import TIME_WORDS, Vocabulary, heading_key
from eqrun.case.sheets.numerals import looks_like_number

SAMPLE = 60  # the rows that tell the separator and the header
_NUMBER = re.compile(r"[-+]?\d[\d.,]*")
_INDEX_NAMES = TIME_WORDS | {"name", "scenario", "block", "slot", "sample", "run", "plant", "demand", "node", "firm"}
_NO_UNIT = ("", "-", "[-]", "(-)", "unit", "units")


def find_header(rows: list[list[str]], known: Vocabulary) -> tuple[int, int]:
    """How many of these first rows stand above the header, and how many of its headings are known."""
    margin = min(next(at for at, cell in enumerate(row) if cell) for row in rows)
    rows = [row[margin:] for row in rows]
    filled = [sum(map(bool, row)) for row in rows]
    spans = [count + (not row[0]) for count, row in zip(filled, rows, strict=True)]  # an index has no heading

    @cache
    def hits(at: int) -> int:
        return sum(known.has_heading(cell.lstrip("# ")) for cell in rows[at] if cell)

    def is_header(at: int) -> bool:
        is_wordy = not any(_NUMBER.fullmatch(cell) and cell not in known.words for cell in rows[at])
        return is_wordy and (2 * hits(at) >= filled[at] or hits(at) > 1)

    usual = max(Counter(filled).items(), key=lambda pair: (pair[1], pair[0]))[0]
    usual = max(usual, min(2, max(filled) - 1))
    wide = [at for at in range(len(rows)) if spans[at] >= min(usual, 2)]
    plain = [at for at in wide if not rows[at][0].startswith("#")] or wide or [0]
    spanning = next((at for at in plain if spans[at] >= usual), plain[0])
    header = next(filter(is_header, plain), None)
    if header is None or (spanning < header and _has_slips(rows[spanning], rows[header], hits(spanning), hits(header))):
        header = spanning
    # NumPy writes the header as a comment. It is one only if the row below is not a header in its own right.
    above = header - 1
    if above in wide and rows[above][0].startswith("#") and filled[above] >= usual and hits(above) >= filled[above] - 1:
        is_own = is_header(header) and any(heading_key(cell) in _INDEX_NAMES for cell in rows[header])
        is_comment = rows[above][0].startswith("# ") and not hits(above)
        header = header if is_own or is_comment or hits(header) > hits(above) else above
    return header, hits(header)


def _has_slips(upper: list[str], lower: list[str], upper_hits: int, lower_hits: int) -> bool:
    """Whether the upper row, which is as wide as the data, is a header with unknown headings and no title."""
    if not upper[0] and lower[0] and heading_key(lower[0]) not in _INDEX_NAMES:
        return True
    return upper_hits > 0 and sum(map(bool, lower)) > lower_hits


def joined_header(rows: list[list[str]], known: Vocabulary) -> tuple[list[str], int]:
    """The headings, and how many rows they take.

    Levels, as pandas writes them, are joined like `homes.price`. A row of units is added like `capacity (MW)`.
    """
    top = rows[0]
    for depth in range(2, min(len(rows), 5)):
        names = [cell for cell in rows[depth] if cell]
        is_index = names == rows[depth][: len(names)] and all(heading_key(name) in _INDEX_NAMES for name in names)
        if is_index and len(names) < len(top) and heading_key(top[0]) != heading_key(names[0]):
            levels = zip_longest(*(row[len(names) :] for row in rows[:depth]), fillvalue="")
            return names + [_joined(parts, known, _has_repeats(top)) for parts in levels], depth + 1
    if len(rows) > 2 and _is_second_level(*rows[:3]):
        second = ["", *rows[1][1:]]
        return [_joined(parts, known, _has_repeats(top)) for parts in zip_longest(top, second, fillvalue="")], 2
    return top, 1


def _has_repeats(row: list[str]) -> bool:
    headings = [cell for cell in row if cell and not cell.startswith("#")]
    return len(set(headings)) < len(headings)


def _is_second_level(top: list[str], second: list[str], third: list[str]) -> bool:
    if second[0].casefold() not in (*_NO_UNIT, top[0].casefold()) and second[0][0] not in "([":
        return False
    # With a margin, the first cell is empty in every row.
    if not (top[0] or third[0]):
        return _is_second_level(top[1:], second[1:], third[1:]) if min(map(len, (top, second, third))) > 1 else False
    heads_numbers = any(cell and looks_like_number(below) for cell, below in zip(second, third, strict=False))
    has_data = any(looks_like_number(cell) or re.search(r"\.[a-z]{3,7}(#|$)|\{", cell) for cell in second)
    return heads_numbers and (_has_repeats(top) or not has_data)


def _joined(parts: tuple[str, ...], known: Vocabulary, has_levels: bool) -> str:
    heading = ""
    # A merged cell repeats its text, and pandas calls an empty one `Unnamed`.
    for part in dict.fromkeys(part for part in parts if part not in _NO_UNIT[:4] and not part.startswith("Unnamed: ")):
        if not heading:
            heading = part
        elif part[0] in "([":
            heading += f" {part}"
        else:
            heading += f".{part}" if has_levels or known.has_heading(part) else f" ({part})"
    return heading
