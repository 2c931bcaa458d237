"""A market read as a transport network: each firm's balances are nodes, and its shipments are edges between them."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components, dijkstra

from eqrun.errors import MethodError
from eqrun.problem.labels import Agent, Role
from eqrun.problem.problem import Problem
from eqrun.problem.program import Point
from eqrun.problem.scaling import Scaling
from eqrun.problem.structure import components

_ROLES = (Role.PRODUCTION, Role.SALE, Role.CONSUMPTION, Role.SHIPMENT, Role.SERVICE)
_SMALL = 0.1  # of the network's unit: an arc below this is measured by its own size


class Network:
    """The positions of each kind of variable and row. Arcs and their tariff rows, and markets, are in one order."""

    def __init__(self, problem: Problem, variant: str) -> None:
        self._scaling = _in_one_unit(problem)
        self.program = program = self._scaling.problem.program
        self.plants, self.sales, self.demands, self.shipments, self.arcs = (
            np.flatnonzero(problem.variables.role == role) for role in _ROLES
        )
        self.markets, self.tariffs, self.nodes = (
            np.flatnonzero(problem.rows.role == role) for role in (Role.CLEARING, Role.TARIFF, Role.BALANCE)
        )
        if unsuited := self._unsuited(problem, variant):
            raise MethodError(
                f"the {variant} auction is for plants and linear, elastic demands on a network of arcs, and this case "
                f"has {unsuited}. Use --variant proximal"
            )
        self._balances = sp.csr_array(program.matrix[self.nodes])
        edges = self._balances[:, self.shipments].tocoo()
        self.tail, self.head = np.zeros((2, len(self.shipments)), dtype=int)
        self.tail[edges.col[edges.data > 0]] = edges.row[edges.data > 0]
        self.head[edges.col[edges.data < 0]] = edges.row[edges.data < 0]
        self.arc_of = program.matrix[self.tariffs][:, self.shipments].tocsc().indices
        self._size = -program.matrix[self.tariffs][:, self.arcs].diagonal()
        self.capacity = program.upper[self.arcs] * self._size
        self.worth = program.row_worth[self.tariffs]
        self.grain = np.minimum(1 / (_SMALL * self._scaling.unit[self.arcs]), 1.0)

    def restore(self, point: Point) -> Point:
        return self._scaling.unscale(point)

    def _unsuited(self, problem: Problem, variant: str) -> str:
        program, slopes = self.program, self.program.slopes[self.demands]
        others = len(self.markets) + len(self.tariffs) + len(self.nodes) < len(program.rhs)
        if others or np.any(problem.agent[self.arcs] != Agent.ARC) or not np.isin(problem.variables.role, _ROLES).all():
            return (
                "more: lines, two-way arcs, slots, converters, storage, expansions, ramps, depletion, contracts, "
                "limits on resources, price caps or flat tariffs"
            )
        if program.terms or slopes.nnz != np.count_nonzero(slopes[:, self.demands].diagonal()):
            return "nonlinear curves, or cross-price or lag effects"
        if slopes.nnz < len(self.demands):
            return "a fixed or flat demand"
        if (
            np.any(program.cost[self.arcs] < 0)
            or program.lower[self.arcs].any()
            or np.any(program.lower[self.plants] < 0)
        ):
            return "an arc with a negative cost or a minimum, or a plant that consumes"
        ends = program.matrix[self.nodes][:, self.shipments]
        if program.lower[self.shipments].any() or np.any([(ends > 0).sum(axis=0) != 1, (ends < 0).sum(axis=0) != 1]):
            return "an arc that runs backward, has byproducts or delivers nothing"
        lossy = np.abs(ends.sum(axis=0)) > 1e-12
        return "arcs with losses" if variant != "links" and lossy.any() else ""

    def nodes_of(self, variables: np.ndarray) -> np.ndarray:
        return np.unique(self._balances[:, variables].tocoo().row)

    def flows(self, shipments: np.ndarray) -> np.ndarray:
        return np.bincount(self.arc_of, shipments, len(self.arcs)).astype(float)

    def levels(self, flows: np.ndarray) -> np.ndarray:
        """The arcs' variables at these flows."""
        return flows / self._size

    def marginal_cost(self, flows: np.ndarray) -> np.ndarray:
        program = self.program
        return (program.cost[self.arcs] + program.slopes.diagonal()[self.arcs] * self.levels(flows)) / self._size

    def opening_tariffs(self) -> np.ndarray:
        """Marginal costs at half capacity, or at half a usual market's size if that is less."""
        return self.marginal_cost(np.minimum(self.capacity, self.grain) / 2)

    def _graph(self, tariffs: np.ndarray) -> sp.csr_array:
        length = np.maximum(tariffs[self.arc_of], 1e-300)
        order = np.argsort(length, kind="stable")
        cheapest = order[np.unique((self.tail * len(self.nodes) + self.head)[order], return_index=True)[1]]
        ends = self.tail[cheapest].astype(np.int32), self.head[cheapest].astype(np.int32)
        return sp.csr_array((length[cheapest], ends), shape=(len(self.nodes),) * 2)

    def origins(self) -> list[np.ndarray]:
        """The nodes that have plants, in sets whose members share no network and so can be searched from at once."""
        network = connected_components(self._graph(self.worth), directed=False)[1]
        origins = self.nodes_of(self.plants)
        origins = origins[np.argsort(network[origins], kind="stable")]
        rank = np.arange(len(origins)) - np.searchsorted(network[origins], network[origins])
        return [origins[rank == k] for k in range(rank.max(initial=-1) + 1)]

    def cheapest_routes(self, tariffs: np.ndarray, origins: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """Sets x nodes: the price of the cheapest route to each node, and its origin, which is negative if none."""
        graph = self._graph(tariffs)
        found = [dijkstra(graph, indices=some, min_only=True, return_predecessors=True) for some in origins]
        shape = len(origins), len(self.nodes)
        return np.reshape([f[0] for f in found], shape), np.reshape([f[2] for f in found], shape).astype(int)


def _in_one_unit(problem: Problem) -> Scaling:
    """Flows add up along a route, so each network is measured in the unit of its largest part."""
    variables, rows, program = problem.variables, problem.rows, problem.program
    piece, row_piece = components(program)
    unit = np.zeros(piece.max() + 1)
    np.maximum.at(unit, piece, variables.unit)
    variables = replace(variables, unit=unit[piece] / variables.unit, worth=program.worth)
    return Scaling(replace(problem, variables=variables, rows=replace(rows, unit=unit[row_piece] / rows.unit)))
