"""Match a table's headings to the names that a case knows."""

from collections.abc import Container, Iterable

from eqrun.case.tables.sheet import heading_key

Names = dict[str, dict[str, None]]  # per section, in order


class Spellings:
    """Finds a name as typed or, where only one fits, in any letter case and with any unit."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names = dict.fromkeys(names)
        self._loose: dict[str, str | None] = {}
        for name in self.names:
            key = heading_key(name)
            self._loose[key] = None if key in self._loose else name

    def get(self, heading: str) -> str | None:
        return heading if heading in self.names else self._loose.get(heading_key(heading))


def whole(cell: str, names: Container[str]) -> str:
    """A data frame writes the period 2030 as `2030.0` once its column has a gap."""
    return cell[:-2] if cell.endswith(".0") and cell not in names and cell[:-2] in names else cell
