"""Searches as generators, so that many can share each round of solves.

A search yields the points that it wants valued, is sent their values, and returns what it found.
"""

from collections.abc import Generator, Sequence
from typing import NamedTuple, TypeVar

import numpy as np


class Ask(NamedTuple):
    move: np.ndarray
    step: str  # scan, climb or poll; only a climb is given the slope


class Answer(NamedTuple):
    move: np.ndarray
    value: float  # -inf where there is no equilibrium
    slope: np.ndarray


Found = TypeVar("Found")
Search = Generator[list[Ask], list[Answer], Found]


class Lockstep:
    """Several searches, of which those in `asked` are still at work."""

    def __init__(self, searches: Sequence[Search]) -> None:
        self._searches = searches
        self.asked = {number: next(search) for number, search in enumerate(searches)}
        self.found: list = [None] * len(searches)

    def answer(self, number: int, answers: list[Answer]) -> None:
        try:
            self.asked[number] = self._searches[number].send(answers)
        except StopIteration as end:
            del self.asked[number]
            self.found[number] = end.value


def together(searches: Sequence[Search[Found]]) -> Search[list[Found]]:
    """One search that asks for the points of all."""
    running = Lockstep(searches)
    while running.asked:
        answers = iter((yield [ask for asks in running.asked.values() for ask in asks]))
        for number, asks in list(running.asked.items()):
            running.answer(number, [next(answers) for _ in asks])
    return running.found
