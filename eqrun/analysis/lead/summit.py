"""The global search: scan, climb from the scan's peaks, and poll around the best for what slopes cannot show."""

from typing import NamedTuple

import numpy as np

from eqrun.analysis.lead.ascent import Terrain, climb
from eqrun.analysis.lead.lockstep import Answer, Ask, Search, together

_PER_START = 4  # points on a line of the scan
_NEAR = np.array([-1e-2, -1e-3, 1e-3, 1e-2])
_ACROSS = np.linspace(0, 1, 9)
_RUNG = 4.0  # between mark-ups that are tried
_MOST_POLLED = 8  # coordinates
_MOST_POLLS = 6


class Summit(NamedTuple):
    best: Answer
    starts: int  # climbs that were made


def nearest_peak(start: np.ndarray, terrain: Terrain) -> Search[Summit]:
    return Summit((yield from climb(start, terrain)), 1)


def highest_peak(start: np.ndarray, terrain: Terrain, least: np.ndarray, starts: int) -> Search[Summit]:
    """The scan covers the box from `least` to 1, and a few points below. The same input always tries the same."""
    random = np.random.default_rng(0)
    scanned = yield [Ask(move, "scan") for move in _scan(start, terrain, least, starts, random)]
    peaks = _peaks(scanned)[:starts]
    if not peaks:
        return Summit(scanned[0], 0)
    climbed = yield from together([climb(peak.move, terrain) for peak in peaks])
    best, climbs = max([*climbed, peaks[0]], key=lambda answer: answer.value), len(peaks)
    # Within the noise, a climb knows better than the values, and an agent that gains nothing stays where it was.
    best = next(answer for answer in [scanned[0], *climbed, best] if answer.value >= best.value - terrain.noise)
    for _ in range(_MOST_POLLS):
        polled = yield [Ask(move, "poll") for move in _poll(best.move, terrain, least, random)]
        better = max(polled, key=lambda answer: answer.value)
        if better.value <= best.value + 10 * terrain.noise:
            break
        higher, climbs = (yield from climb(better.move, terrain)), climbs + 1
        best = max(higher, better, key=lambda answer: answer.value)
    return Summit(best, climbs)


def _ladder(lowest: float, least: float) -> np.ndarray:
    """Targets so far below 0 that they ask for many times the usual price, which a pivotal leader can get."""
    rungs = np.ceil(np.log(lowest / least) / np.log(_RUNG)) if lowest < least else 0
    return np.maximum(least * _RUNG ** np.arange(1, rungs + 1), lowest)


def _scan(
    start: np.ndarray, terrain: Terrain, least: np.ndarray, starts: int, random: np.random.Generator
) -> np.ndarray:
    """The start and the box's diagonal; with several coordinates, multiples of the start and a Latin hypercube too."""
    line, count = np.linspace(0, 1, _PER_START * starts + 1)[:, None], len(start)
    withheld = np.where(least < 0, _ladder(terrain.lower.min(), least.min())[:, None], start)
    moves = [start[None], least + line * (1 - least), withheld]
    if count > 1:
        levels = np.linspace(0, 1, len(line) * min(count - 1, 3))
        moves.append(np.clip(2 * line[::2] * start, least, 1))
        moves.append(least + random.permuted(np.tile(levels, (count, 1)), axis=1).T * (1 - least))
    every = np.concatenate(moves)
    return every[np.sort(np.unique(every, axis=0, return_index=True)[1])]


def _peaks(scanned: list[Answer]) -> list[Answer]:
    """The points that none of their nearest neighbours beats, best first."""
    ranked = sorted(scanned, key=lambda answer: -answer.value)
    moves = np.array([answer.move for answer in ranked])
    squares = (moves**2).sum(axis=1)
    nearest = np.argsort(squares[:, None] + squares - 2 * moves @ moves.T, axis=1)[:, : 1 + 2 * min(moves.shape[1], 4)]
    return [answer for rank, answer in enumerate(ranked) if nearest[rank].min() >= rank and answer.value > -np.inf]


def _poll(move: np.ndarray, terrain: Terrain, least: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Changes one coordinate at a time: a little, and across its range where the scan has not done that."""
    count, moves = len(move), []
    for at in random.permutation(count)[:_MOST_POLLED]:
        across = [least[at] + _ACROSS * (1 - least[at]), _ladder(terrain.lower[at], least[at])] if count > 1 else []
        levels = np.concatenate([move[at] + _NEAR, *across])
        moves.append(np.where(np.arange(count) == at, levels[:, None], move))
    return np.clip(np.concatenate(moves), terrain.lower, terrain.upper)
