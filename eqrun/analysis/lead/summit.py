"""The global search: scan, climb from the scan's peaks, and poll around the best for what slopes cannot show."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from eqrun.analysis.lead.ascent import Terrain, climb
from eqrun.analysis.lead.lockstep import Answer, Ask, Lockstep, Search, together

_PER_START = 4  # points on a line of the scan
_NEAR = np.array([-1e-2, -1e-3, 1e-3, 1e-2])
_ACROSS = np.linspace(0, 1, 9)
_RUNG = 4.0  # between mark-ups that are tried
_MOST_POLLED = 8  # coordinates
_MOST_POLLS = 6
_SLIGHT = 1e-3  # of all that the search has gained; a poll that adds less is the last
_HEAT = 12  # solves of each climb, after which the lower half of those still going are given up
_HALVINGS = 10  # of the way to a plateau's edge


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
    climbed = yield from _race(peaks, terrain)
    best, climbs = max([*climbed, peaks[0]], key=lambda answer: answer.value), len(peaks)
    climbed += yield from together([_edge(*ends, terrain) for ends in _plateau_edges(scanned, best, terrain.noise)])
    best = max([best, *climbed], key=lambda answer: answer.value)
    # Within the noise, a climb knows better than the values, and an agent that gains nothing stays where it was.
    best = next(answer for answer in [scanned[0], *climbed, best] if answer.value >= best.value - terrain.noise)
    origin = next(answer.value for answer in scanned if answer.value > -np.inf)
    for _ in range(_MOST_POLLS):
        polled = yield [Ask(move, "poll") for move in _poll(best.move, terrain, least, random)]
        better = max(polled, key=lambda answer: answer.value)
        if better.value <= best.value + 10 * terrain.noise:
            break
        if not np.array_equal(move := _all_gains(best, polled, terrain.noise), better.move):
            better = max([better, *(yield [Ask(move, "poll")])], key=lambda answer: answer.value)
        higher, climbs, before = (yield from climb(better.move, terrain)), climbs + 1, best.value
        best = max(higher, better, key=lambda answer: answer.value)
        if best.value - before < _SLIGHT * (before - origin):
            break
    return Summit(best, climbs)


def _race(peaks: list[Answer], terrain: Terrain) -> Search[list[Answer]]:
    """Climbs from all peaks. With many coordinates most lead slowly up one hill, so only the highest go on for long."""
    running, highest, solves = Lockstep([climb(peak.move, terrain) for peak in peaks]), list(peaks), 0
    while running.asked:
        asked = dict(running.asked)
        answers = yield [ask for [ask] in asked.values()]
        for number, answer in zip(asked, answers, strict=True):
            highest[number] = max(highest[number], answer, key=lambda answer: answer.value)
            running.answer(number, [answer])
        if (solves := solves + 1) % _HEAT == 0:
            going = sorted(running.asked, key=lambda number: -highest[number].value)
            for number in going[(len(going) + 1) // 2 :]:
                del running.asked[number]
    return [summit for summit in running.found if summit]


def _plateau_edges(scanned: list[Answer], best: Answer, noise: float) -> list[tuple[Answer, Answer]]:
    """Where the best is level with other points, the two closest pairs of a level point and a lower one.

    A limit that does not bind makes such a plateau, and the best limit may bind by less than a step of the scan.
    """
    level = [answer for answer in scanned if answer.value >= best.value - noise]
    lower = [answer for answer in scanned if answer.value < best.value - noise]
    if len(level) < 2 or not lower:
        return []
    apart = cdist([answer.move for answer in level], [answer.move for answer in lower])
    closest = np.argsort(apart.min(axis=1), kind="stable")[:2]
    inner = apart.argmin(axis=1)
    return [(level[at], lower[inner[at]]) for at in closest if at == apart[:, inner[at]].argmin()]


def _edge(level: Answer, lower: Answer, terrain: Terrain) -> Search[Answer]:
    """Halves the way to a plateau's edge, and climbs from there or from any higher point on the way."""
    height = level.value
    for _ in range(_HALVINGS):
        [middle] = yield [Ask((level.move + lower.move) / 2, "scan")]
        level, lower = (middle, lower) if middle.value >= height - terrain.noise else (level, middle)
        if level.value > height + 10 * terrain.noise:
            break
    return (yield from climb(level.move, terrain))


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


def _all_gains(best: Answer, polled: list[Answer], noise: float) -> np.ndarray:
    """Each coordinate at the level that did best in a poll."""
    move = best.move.copy()
    for answer in sorted(polled, key=lambda answer: answer.value):
        if answer.value > best.value + 10 * noise:
            move = np.where(answer.move != best.move, answer.move, move)
    return move
