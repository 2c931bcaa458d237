"""The tables of a MATPOWER `.m` file. It is read as data and never run, so a statement that computes is refused."""

import os
import re
from dataclasses import dataclass, field

from eqrun.case.documents.text_file import decode, read_bytes
from eqrun.errors import CaseError, Fault

# The columns that eqrun reads, by MATPOWER's names and from 0.
_COLUMNS = {
    "bus": {"BUS_I": 0, "BUS_TYPE": 1, "PD": 2, "GS": 4, "BUS_AREA": 6},
    "gen": {"GEN_BUS": 0, "GEN_STATUS": 7, "PMAX": 8, "PMIN": 9},
    "branch": {"F_BUS": 0, "T_BUS": 1, "BR_R": 2, "BR_X": 3, "RATE_A": 5, "TAP": 8, "SHIFT": 9, "BR_STATUS": 10}
    | {"ANGMIN": 11, "ANGMAX": 12},
    "dcline": {"F_BUS": 0, "T_BUS": 1, "BR_STATUS": 2, "PMIN": 9, "PMAX": 10, "LOSS0": 15, "LOSS1": 16},
    "gencost": {"MODEL": 0, "NCOST": 3},
    "dclinecost": {"MODEL": 0, "NCOST": 3},
}
_OPTIONAL = {"ANGMIN", "ANGMAX"}
_MAY_BE_INFINITE = {"PMAX", "PMIN", "RATE_A", "ANGMIN", "ANGMAX"}
_USER_TERMS = {"A": "extra constraints", "N": "extra costs"}
_LEFT_OUT = {"reserves", "if", "storage", "switch", "dcbus", "busdc", "ne_branch", "softlims", "userfcn"}
_TEXT = r"""'(?:[^'\n]|'')*'|"[^"\n]*\""""
_COMMENT = re.compile(rf"(?<![\w\])}}.])({_TEXT})|(\.\.\.).*|[%#].*")
_IDLE = re.compile(r"(?:[\s;,]+|function\b[^\n;]*|(?:end|endfunction|return|define_constants)\b)*+")
_ASSIGNMENT = re.compile(
    rf"(?P<name>[A-Za-z][\w.]*)[ \t]*=\s*"
    rf"(?:\[(?P<matrix>[^\[\]]*+)\]|\{{(?:{_TEXT}|[^{{}}])*+\}}|{_TEXT}|struct(?:\(\))?"
    r"|(?P<number>[-+]?[\d.]+(?:[eE][-+]?\d+)?))"
    r"[ \t]*(?=[;,\n]|\Z)"
)


@dataclass(frozen=True)
class Row:
    table: str
    number: int  # from 1, as MATPOWER counts
    line: int
    cells: list[float]

    def __getitem__(self, column: str) -> float:
        position = _COLUMNS[self.table][column]
        return self.cells[position] if position < len(self.cells) else 0.0


@dataclass
class Source:
    file: str
    base: float = 0.0  # MVA
    tables: dict[str, list[Row]] = field(default_factory=dict)
    gen_names: list[str] = field(default_factory=list)
    credits: list[str] = field(default_factory=list)  # the comments at the top
    faults: list[Fault] = field(default_factory=list)
    notes: list[Fault] = field(default_factory=list)

    def rows(self, table: str) -> list[Row]:
        return self.tables.get(table, [])

    def about(self, row: Row, message: str) -> Fault:
        return Fault((f"{row.table} row {row.number}",), message, self.file, row.line)

    def refuse(self, row: Row, message: str) -> None:
        self.faults.append(self.about(row, message))

    def check(self) -> None:
        if self.faults:
            raise CaseError(sorted(self.faults, key=lambda fault: fault.line or 0))


def read_source(path: str | os.PathLike[str]) -> Source:
    source = Source(os.fspath(path))
    # Only comments and labels can hold other letters, so any code page will do.
    lines = decode(read_bytes(path), source.file, "latin-1").replace("\u00a0", " ").split("\n")
    code = _without_comments(lines, source.credits)
    position, line = 0, 1
    while (start := _IDLE.match(code, position).end()) < len(code):  # type: ignore[union-attr]
        line += _count_lines(code[position:start])
        if assignment := _ASSIGNMENT.match(code, start):
            position = assignment.end()
            _assign(source, assignment, line)
        else:
            position = code.find("\n", start) if "\n" in code[start:] else len(code)
            _refuse_code(source, code[start:position], line)
        line += _count_lines(code[start:position])
    for table in ("bus", "gen", "branch", "gencost"):
        if table not in source.tables or (table == "bus" and not source.rows(table)):
            cause = "; without costs there is no dispatch to find" if table == "gencost" else ""
            source.faults.append(Fault((), f"has no table mpc.{table}{cause}", source.file))
    if not 0 < source.base < 1e100:
        source.faults.append(Fault((), "needs a positive mpc.baseMVA", source.file))
    source.check()
    return source


def _count_lines(code: str) -> int:
    return code.count("\n") + code.count("\v")


def _without_comments(lines: list[str], credits: list[str]) -> str:
    """A continued line ends in a vertical tab: white space that still counts as a line."""
    kept, depth, has_data = [], 0, False
    for line in lines:
        bare = line.strip()
        depth += bare == "%{"
        if depth:
            depth -= bare == "%}"
            line = ""
        elif bare.startswith("%"):
            credits += [] if has_data else [bare.lstrip("%").rstrip()]
            line = ""
        elif "%" in line or "#" in line or "..." in line:
            line = _COMMENT.sub(lambda found: found[1] or ("\v" if found[2] else ""), line)
        has_data = has_data or (bool(line.strip()) and not bare.startswith("function"))
        kept.append(line if line.endswith("\v") else line + "\n")
    return "".join(kept)


def _refuse_code(source: Source, statement: str, line: int) -> None:
    """What follows may be part of the statement, so reading ends here."""
    shown = " ".join(statement.split())[:90]
    if re.fullmatch(r"[\w.]+\s*=\s*\[[^\]]*", statement):
        message = f"the table that starts with `{shown}` does not end in a plain `];`"
    else:
        message = (
            f"`{shown}` is code, which may rescale or change the tables, and eqrun reads data only. "
            "Load the file in MATLAB or Octave and write it again with savecase"
        )
    raise CaseError([*source.faults, Fault((), message, source.file, line)])


def _assign(source: Source, assignment: re.Match[str], line: int) -> None:
    parts = assignment["name"].split(".")
    name, matrix = parts[min(1, len(parts) - 1)], assignment["matrix"]
    if name == "baseMVA":
        source.base = _number(assignment["number"] or matrix or "")
    elif name == "gen_name":
        source.gen_names = _first_texts(assignment[0])
    elif name in _COLUMNS and matrix is not None:
        first = line + _count_lines(assignment.string[assignment.start() : assignment.start("matrix")])
        source.tables[name] = _table(source, name, matrix, first)
    elif name in _COLUMNS or (name in _USER_TERMS and len(parts) > 1 and (matrix or "").strip()):
        message = f"holds {_USER_TERMS[name]}, which eqrun cannot import" if name in _USER_TERMS else "must be a matrix"
        source.faults.append(Fault((assignment["name"],), message, source.file, line))
    elif name in _LEFT_OUT:
        source.notes.append(Fault((assignment["name"],), "is not imported", source.file, line))


def _first_texts(cells: str) -> list[str]:
    """Of each row of a cell array, whose further columns may hold a unit's type and fuel. Or all of its only row."""
    rows: list[list[str]] = [[]]
    for token in re.findall(rf"{_TEXT}|[;\n]", cells):
        if token in ";\n":
            rows.append([])
        else:
            rows[-1].append(token[1:-1].replace("''", "'").strip())
    rows = [row for row in rows if row]
    return rows[0] if len(rows) == 1 else [row[0] for row in rows]


def _number(text: str) -> float:
    try:
        return float(text.lower().replace("d", "e"))
    except ValueError:
        return float("nan")


def _table(source: Source, name: str, matrix: str, line: int) -> list[Row]:
    rows: list[Row] = []
    columns = _COLUMNS[name]
    least = max(position for column, position in columns.items() if column not in _OPTIONAL) + 1
    for text in matrix.split("\n"):
        for words in filter(None, (part.replace(",", " ").split() for part in text.split(";"))):
            try:
                cells, odd = list(map(float, words)), None
            except ValueError:
                cells = list(map(_number, words))
                odd = next((word for word, cell in zip(words, cells, strict=True) if cell != cell), None)
            rows.append(row := Row(name, len(rows) + 1, line, cells))
            if odd:
                source.refuse(row, f"must hold plain numbers; found {odd[:40]!r}")
            elif len(cells) < least:
                source.refuse(row, f"has {len(cells)} columns; it needs {least}")
            elif len(cells) != len(rows[0].cells) and not name.endswith("cost"):
                source.refuse(row, f"has {len(cells)} columns, but the first row has {len(rows[0].cells)}")
            elif not abs(sum(cells)) < 1e30:
                for column in columns:
                    if not (abs(value := row[column]) < 1e30 or (value == value and column in _MAY_BE_INFINITE)):
                        source.refuse(row, f"{column} must be a finite number; found {value}")
        line += 1 + text.count("\v")
    return rows
