"""The auctioneer of the proximal auction. It is told which market each bid is for, and then sees bids alone."""

from dataclasses import dataclass

import numpy as np

from eqrun.methods.iterative.anderson import Anderson

_TUNE_EVERY, _TUNE_UNTIL = 20, 600  # rounds; once tuning has ended, the proof of convergence applies
_WIDEST = 100.0  # the most that a stiffness may differ from its market's natural size
_USUAL_PRICE = 2.0  # in natural units; past this, the stiffness grows with the price


@dataclass(frozen=True)
class Call:
    """A bidder pays the market's price, plus half its stiffness times the square of its distance from its share."""

    prices: np.ndarray  # per market
    shares: np.ndarray  # per bid; they add up to 0 in each market
    stiffness: np.ndarray  # per bid


class Auctioneer:
    """Douglas-Rachford splitting between the bidders and the condition that all markets clear."""

    def __init__(self, market: np.ndarray, worth: np.ndarray, opening: np.ndarray) -> None:
        """`worth` is the natural size of each market's price, and `opening` the first prices."""
        self._market, self._markets, self._worth = market, len(worth), worth[market]
        self.call, self._natural = Call(opening, np.zeros(len(market)), self._worth), self._worth
        self._anderson, self._round = Anderson(), 0
        self._heard: list[tuple[np.ndarray, np.ndarray]] = []

    def hear(self, bids: np.ndarray) -> np.ndarray:
        """Makes the next call. Returns the prices that fit these bids best."""
        call, self._round = self.call, self._round + 1
        paid = call.prices[self._market] / call.stiffness
        fitting = self._clearing(bids + paid, call.stiffness)
        if self._round <= _TUNE_UNTIL:
            self._heard.append((bids, call.stiffness * (paid + bids - call.shares) / self._worth))
        if len(self._heard) == _TUNE_EVERY:
            # A price that must rise a thousandfold, to the value of lost load, would get there too slowly otherwise.
            level = np.maximum(self._natural, np.abs(fitting.prices[self._market]) / _USUAL_PRICE)
            slopes, self._worth = self._revealed_slopes() * level / self._worth, level
            self.call = Call(fitting.prices, fitting.shares, np.sqrt(call.stiffness * slopes))
            self._heard.clear()
            self._anderson.forget()
        else:
            root = np.sqrt(call.stiffness)
            wishes = self._anderson.next(root * (call.shares + paid), root * (bids + paid)) / root
            self.call = self._clearing(wishes, call.stiffness)
        return fitting.prices

    def _clearing(self, wishes: np.ndarray, stiffness: np.ndarray) -> Call:
        """The prices and shares at which bids that give way by 1/stiffness per unit of price add up to 0."""
        wished, giving = (np.bincount(self._market, each, self._markets) for each in (wishes, 1 / stiffness))
        prices = wished / np.maximum(giving, 1e-300)
        return Call(prices, wishes - prices[self._market] / stiffness, stiffness)

    def _revealed_slopes(self) -> np.ndarray:
        """How far each bid's marginal price moved per unit of the bid. Splitting is fastest at that stiffness."""
        moved, repriced = np.linalg.norm(np.diff(np.array(self._heard), axis=0), axis=0)
        noise = 0.01 * np.sqrt(np.mean(moved**2 + repriced**2)) + 1e-300
        return self._worth * np.clip((repriced + noise) / (moved + noise), 1 / _WIDEST, _WIDEST)
