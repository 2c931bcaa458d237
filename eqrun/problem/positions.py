"""Give groups of variables a net position of their own in the rows that they share, and groups of rows a copy."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from eqrun.problem.program import Program


def with_positions(
    program: Program, rows: np.ndarray, group: np.ndarray, home: np.ndarray | None = None
) -> tuple[Program, np.ndarray]:
    """The same program with one more variable, and a row that defines it, per marked row and group in it.

    Variables in group -1, or in the row's `home` group, stay as they are. Also returns each new variable's group.
    """
    entries, groups = program.matrix.tocoo(), np.int64(group.max(initial=0) + 1)
    moved = rows[entries.row] & (group[entries.col] >= 0)
    if home is not None:
        moved &= group[entries.col] != home[entries.row]
    pairs, position = np.unique(entries.row[moved] * groups + group[entries.col[moved]], return_inverse=True)
    row, count = pairs // groups, len(pairs)
    kept = sp.csr_array((entries.data[~moved], (entries.row[~moved], entries.col[~moved])), shape=entries.shape)
    in_rows = sp.csr_array((np.ones(count), (row, np.arange(count))), shape=(len(program.rhs), count))
    defined = sp.csr_array((entries.data[moved], (position, entries.col[moved])), shape=(count, program.size))
    wider = replace(program, matrix=kept).with_columns(in_rows, np.zeros(count), -np.inf, np.inf)
    definitions = sp.hstack([defined, -sp.eye_array(count)])
    return wider.with_rows(definitions, np.zeros(count), False, program.row_worth[row]), pairs % groups


def position_bounds(wider: Program, original: Program) -> Program:
    """With the bounds on the positions that their variables' bounds imply."""
    defined = sp.csr_array(wider.matrix[len(original.rhs) :, : original.size])
    gives, takes = defined.maximum(0), defined.minimum(0)
    lower = np.append(original.lower, gives @ original.lower + takes @ original.upper)
    return replace(wider, lower=lower, upper=np.append(original.upper, gives @ original.upper + takes @ original.lower))


def with_copies(program: Program, columns: np.ndarray, group: np.ndarray) -> Program:
    """The same program, in which each `group` of rows has its own copies of the marked variables.

    A new row sets each copy equal to its original, which stays in the rows of group -1.
    """
    entries = program.matrix.tocoo()
    moved = columns[entries.col] & (group[entries.row] >= 0)
    pairs, copy = np.unique(
        group[entries.row[moved]] * np.int64(program.size) + entries.col[moved], return_inverse=True
    )
    original, count = pairs % program.size, len(pairs)
    kept = sp.csr_array((entries.data[~moved], (entries.row[~moved], entries.col[~moved])), shape=entries.shape)
    in_rows = sp.csr_array((entries.data[moved], (entries.row[moved], copy)), shape=(len(program.rhs), count))
    bounds = program.lower[original], program.upper[original]
    wider = replace(program, matrix=kept).with_columns(in_rows, np.zeros(count), *bounds)
    picked = sp.csr_array((np.ones(count), (np.arange(count), original)), shape=(count, program.size))
    equal = sp.hstack([-picked, sp.eye_array(count)])
    return wider.with_rows(equal, np.zeros(count), False, wider.worth[program.size :])
