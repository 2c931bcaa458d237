"""Which variables and rows hang together."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from eqrun.problem.labels import Role
from eqrun.problem.problem import Problem
from eqrun.problem.program import Program


class Part(NamedTuple):
    """Some variables and rows of a program."""

    columns: np.ndarray
    rows: np.ndarray


def couplings(program: Program) -> sp.csr_array:
    """Variables x variables: nonzero where one's level enters the other's part of the mapping."""
    if not program.terms:
        return program.slopes
    # Away from the start, so that no slope is 0 by chance.
    somewhere = program.start() + np.random.default_rng(0).uniform(0.01, 0.02, program.size)
    return sp.csr_array(abs(program.jacobian(somewhere)))


def components(program: Program) -> tuple[np.ndarray, np.ndarray]:
    """Per variable and per row, the number of the independent piece that it belongs to; -1 for an empty row."""
    from scipy.sparse.csgraph import connected_components

    matrix, linked = program.matrix, couplings(program)
    size = program.size + matrix.shape[0]
    indices = np.concatenate([linked.indices, matrix.indices])
    starts = np.concatenate([linked.indptr, linked.nnz + matrix.indptr[1:]])
    graph = sp.csr_array((np.ones(len(indices), dtype=np.int8), indices, starts), shape=(size, size))
    piece = connected_components(graph, directed=False)[1]
    # Pieces are numbered in order of their first member, and the variables come first.
    return piece[: program.size], np.where(np.diff(matrix.indptr) > 0, piece[program.size :], -1)


def states_come_apart(problem: Problem) -> bool:
    """Whether there are links between states to take out, or the states are apart already."""
    if np.any(problem.variables.role == Role.LINK):
        return True
    piece, state = components(problem.program)[0], problem.variables.state
    return not set(piece[state == state.max(initial=0)]) <= set(piece[state == 0])


def batches(sizes: np.ndarray, size: int, group: np.ndarray) -> np.ndarray:
    """Per piece, the number of its batch. A group's pieces go together until they have about `size` variables."""
    order = np.argsort(group, kind="stable")
    before = np.empty(len(sizes), dtype=int)
    before[order] = np.cumsum(sizes[order]) - sizes[order]
    before -= np.append(0, np.cumsum(np.bincount(group, sizes).astype(int)))[group]
    return np.unique(group * (sizes.sum() + 1) + before // size, return_inverse=True)[1]


def parts(group: np.ndarray, row_group: np.ndarray) -> list[Part]:
    """The variables and rows of each group from 0 up. Those in group -1 are left out."""
    count = group.max(initial=-1) + 1

    def members(labels: np.ndarray) -> list[np.ndarray]:
        order = np.argsort(labels, kind="stable").astype(np.int32)
        return np.split(order, np.cumsum(np.bincount(labels + 1, minlength=count + 1)))[1 : count + 1]

    return [Part(*both) for both in zip(members(group), members(row_group), strict=True)]


def kinds(links: sp.csr_array, row_piece: np.ndarray, count: int) -> np.ndarray:
    """Per piece, a number that it shares with all whose rows have the same columns of `links`."""
    entries = links.tocoo()
    uses = sp.csr_array((np.ones(entries.nnz), (row_piece[entries.row], entries.col)), (count, links.shape[1]))
    fingerprint = (uses > 0) @ np.random.default_rng(0).integers(2**40, size=links.shape[1])
    return np.unique(fingerprint, return_inverse=True)[1]


def strata(kind: np.ndarray, most: np.ndarray | int, weight: np.ndarray | None = None) -> np.ndarray:
    """Per piece, the number of its run of neighbours of one kind. A kind has at most `most` runs, of equal weight."""
    weight = np.ones(len(kind)) if weight is None else weight
    total, order, middle = np.bincount(kind, weight), np.argsort(kind, kind="stable"), np.empty(len(kind))
    share = (weight / total[kind])[order]
    middle[order] = np.cumsum(share) - share / 2 - kind[order]
    run = kind * np.max(most) + np.floor(middle * np.broadcast_to(most, len(total))[kind])
    return np.unique(run, return_inverse=True)[1].astype(np.int32)
