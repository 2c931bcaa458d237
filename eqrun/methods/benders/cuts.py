"""What the master knows of the subproblems.

A subproblem's solution x_k with multipliers y_k at the trial point z_k gives Gabriel and Fuller's cut

    theta >= (cost + M x_k)'x_k + y_k' links (z - z_k) - q' M x_k,

in which the master itself chooses the levels q and values them by the mapping M q. The cut is valid for an
asymmetric M, and mixes of cuts reproduce a quadratic cost exactly, which tangent planes never do. Only q's part in the
span of the x_k matters, so the master gets a few coordinates per bundle in place of q. Where M is 0, this is
Benders' own cut.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import scipy.sparse as sp

from eqrun.methods.benders.recourse import Evaluation, Recourse
from eqrun.problem.program import diagonal

_IDLE = 1e-6  # the weight below which a cut has no part in the master's solution
_PATIENCE = 2  # iterations for which an idle cut is kept
_CHUNK = 20_000  # variables
_ROUNDING = 0.02  # of the tolerance: how far a stored solution may be off
_FLAT = 1e-13  # squared length of a direction that is only rounding error


@dataclass(frozen=True)
class CutRows:
    """Rows over the master's variables, each bundle's theta, and the coordinates. Weights are divided out."""

    matrix: sp.csr_array
    rhs: np.ndarray
    bundle: np.ndarray  # per row
    slopes: sp.csr_array  # of the coordinates
    owner: np.ndarray  # per coordinate, its bundle
    feasibility: int  # how many of the rows are feasibility cuts


class Cuts:
    """Held in layers: each layer has room for one cut of every bundle."""

    def __init__(self, recourse: Recourse, tolerance: float) -> None:
        self._recourse, self._tolerance = recourse, tolerance
        self._bundles = bundles = recourse.bundles
        slopes = recourse.program.slopes
        curved = np.flatnonzero(np.diff(slopes.indptr) + np.bincount(slopes.indices, minlength=slopes.shape[0]))
        owner = bundles.of_piece[recourse.subproblems.piece[curved]]
        self._curved, self._owner = curved[np.argsort(owner, kind="stable")].astype(np.int32), np.sort(owner)
        self._slopes = sp.csr_array(slopes[self._curved][:, self._curved])
        # A gradient has an entry for each pair of a bundle and a master variable in its rows.
        links = recourse.links.tocoo()
        width = max(links.shape[1], 1)
        pairs, pair = np.unique(bundles.of_row[links.row] * np.int64(width) + links.col, return_inverse=True)
        self._pair_bundle, self._pair_column = np.divmod(pairs, width)
        self._to_gradient = sp.csr_array((links.data, (pair, links.row)), shape=(len(pairs), links.shape[0]))
        self._layers: list[dict[str, np.ndarray]] = []
        self._belongs = {
            **dict.fromkeys(("constant", "optimality", "idle"), np.arange(bundles.count)),
            "gradient": self._pair_bundle,
            "x": self._owner,
            "y": bundles.of_row,
        }
        self._latest = self._mixed = np.zeros(len(self._curved))

    def _stacked(self, name: str) -> np.ndarray:
        return np.array([layer[name] for layer in self._layers])

    @property
    def _alive(self) -> np.ndarray:
        return self._stacked("idle") <= _PATIENCE

    def add(self, found: Evaluation) -> None:
        x, count = found.point.x[self._curved], self._bundles.count
        self._latest = self._compact(x, 1.0)
        # The cut stays exact at q = x, though it holds x rounded.
        value = found.value + np.bincount(self._owner, x * (self._slopes @ (self._latest - x)), count)
        self._store(np.ones(count, dtype=bool), value, found.point.y, found.trial, True)
        if found.shortage.any():
            self._store(found.shortage > 0, found.shortage, found.ray, found.trial, False)

    def _compact(self, values: np.ndarray, unit: np.ndarray | float) -> np.ndarray:
        """In single precision where that is exact enough: the cuts' solutions are most of the master's memory."""
        single = values.astype(np.float32)
        return single if np.all(np.abs(single - values) <= _ROUNDING * self._tolerance * unit) else values

    def _store(self, new: np.ndarray, value: np.ndarray, y: np.ndarray, trial: np.ndarray, optimality: bool) -> None:
        count, gradient = self._bundles.count, self._to_gradient @ y
        cut = {
            "constant": value - np.bincount(self._pair_bundle, gradient * trial[self._pair_column], count),
            "optimality": np.full(count, optimality),
            "idle": np.zeros(count, dtype=int),
            "gradient": gradient,
            "x": self._latest.copy(),
            # The master may take any multiple of a ray, and of its rounding error with it.
            "y": self._compact(y, self._recourse.program.row_worth) if optimality else y,
        }
        for layer in self._layers:
            change = np.bincount(self._pair_bundle, np.abs(layer["gradient"] - gradient), count)
            change = change + np.abs(layer["constant"] - cut["constant"])
            known = new & (change < 1e-9 * self._bundles.weight) & (layer["optimality"] == optimality)
            layer["idle"][known] = 0
            new = new & ~known
        for layer in self._layers:
            if (free := new & (layer["idle"] > _PATIENCE)).any():
                for name, bundle in self._belongs.items():
                    layer[name] = layer[name].astype(np.result_type(layer[name], cut[name]), copy=False)
                    np.copyto(layer[name], cut[name], where=free[bundle])
                new = new & ~free
        if new.any():
            cut["idle"][~new] = _PATIENCE + 1
            self._layers.append(cut)

    def rows(self) -> CutRows:
        bundles, alive, optimality = self._bundles, self._alive, self._stacked("optimality")
        number = np.cumsum(alive).reshape(alive.shape) - 1
        layer, bundle = np.nonzero(alive)
        # q is measured from the latest solution, so that the master's numbers stay small near the end.
        pull = self._slopes.T @ self._latest
        shift = np.array([np.bincount(self._owner, pull * one["x"], bundles.count) for one in self._layers])
        constant = self._stacked("constant") - optimality * shift
        held, pair = np.nonzero(alive[:, self._pair_bundle])
        entries = (
            self._stacked("gradient")[held, pair],
            (number[held, self._pair_bundle[pair]], self._pair_column[pair]),
        )
        gradients = sp.csr_array(entries, shape=(len(bundle), self._recourse.links.shape[1]))
        theta = (-1.0 * optimality[layer, bundle], (np.arange(len(bundle)), bundle))
        coordinates, slopes, owner = self._coordinates(alive & optimality, number)
        level = sp.diags_array(1 / bundles.weight[bundle])
        matrix = sp.hstack(
            [level @ gradients, sp.csr_array(theta, shape=(len(bundle), bundles.count)), coordinates], "csr"
        )
        matrix.eliminate_zeros()
        return CutRows(
            matrix,
            -constant[layer, bundle] / bundles.weight[bundle],
            bundle,
            slopes,
            owner,
            int((alive & ~optimality).sum()),
        )

    def _coordinates(self, used: np.ndarray, number: np.ndarray) -> tuple[sp.csr_array, sp.csr_array, np.ndarray]:
        """Per bundle an orthonormal basis of its solutions' differences: the cuts' entries, and the mapping."""
        height = number.max() + 1
        if not len(self._curved):
            return sp.csr_array((height, 0)), sp.csr_array((0, 0)), np.zeros(0, dtype=int)
        bundle, first = np.unique(self._owner, return_index=True)
        weight = self._bundles.weight[bundle]
        gram = self._gram(first) * (used.T[bundle, :, None] & used.T[bundle, None, :]) / weight[:, None, None]
        length, basis = np.linalg.eigh(gram + gram.transpose(0, 2, 1))
        kept = length > _FLAT * np.maximum(length[:, -1:], 1.0)
        basis *= (kept / np.sqrt(np.where(kept, length / 2, 1.0)))[:, None, :]
        seen = basis.transpose(0, 2, 1) @ gram
        column, size = np.cumsum(kept).reshape(kept.shape) - 1, int(kept.sum())
        p, i, k = np.nonzero(kept[:, :, None] & used[:, bundle].T[:, None, :])
        entries = sp.csr_array((-seen[p, i, k], (number[k, bundle[p]], column[p, i])), shape=(height, size))
        owner = bundle[np.nonzero(kept)[0]]
        slopes = diagonal(self._bundles.weight[owner])
        if not self._recourse.program.is_symmetric:
            skew = seen @ basis
            skew = (skew - skew.transpose(0, 2, 1)) / 2 * weight[:, None, None]
            p, i, j = np.nonzero(kept[:, :, None] & kept[:, None, :])
            slopes = slopes + sp.csr_array((skew[p, i, j], (column[p, i], column[p, j])), shape=(size, size))
        return entries, slopes, owner

    def _gram(self, first: np.ndarray) -> np.ndarray:
        """Bundles x layers x layers: move' M move. A few bundles at a time, so as not to copy all the layers."""
        ends, blocks = np.append(first, len(self._curved)), []
        for some in np.split(np.arange(len(first)), np.flatnonzero(np.diff(first // _CHUNK)) + 1):
            span = slice(first[some[0]], ends[some[-1] + 1])
            moves = np.array([layer["x"][span] for layer in self._layers], float) - self._latest[span]
            pulls = (self._slopes[span, span] @ moves.T).T
            edges = ends[some[0] : some[-1] + 2] - span.start
            blocks += [moves[:, start:end] @ pulls[:, start:end].T for start, end in pairwise(edges.tolist())]
        return np.array(blocks)

    def weigh(self, multipliers: np.ndarray) -> np.ndarray:
        """The subproblems' row multipliers, mixed as the master mixed their cuts. Idle cuts grow older."""
        bundles, alive = self._bundles, self._alive
        share = np.zeros(alive.shape)
        share[alive] = multipliers
        share /= bundles.weight
        y, self._mixed = np.zeros(len(bundles.of_row)), np.zeros(len(self._curved))
        for layer, part in zip(self._layers, share, strict=True):
            y += part[bundles.of_row] * layer["y"]
            self._mixed += (part * layer["optimality"])[self._owner] * layer["x"]
            layer["idle"] = np.where(part > _IDLE, 0, layer["idle"] + 1)
        return y

    def height(self, found: Evaluation) -> float:
        """What the new cuts ask of all thetas together at the master's point. The paper's gap is theta less this."""
        moved = self._mixed @ (self._slopes @ (found.point.x[self._curved] - self._latest))
        return float(found.value.sum() - moved - self._latest @ (self._slopes @ self._latest))
