"""The operator's routing, by links: the cheapest flows that carry what suppliers have asked for."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from eqrun.methods.auction.network import Network
from eqrun.methods.iterative.subproblems import Change, Subproblems
from eqrun.methods.options import Options


class Routing:
    """Capacities are left out, and a congestion rent is charged in their place.

    The rent rises with any excess. So parallel congested arcs share an excess and their rents climb together, where
    with fixed rents the excess would hop from one to the other and each would start its climb anew.
    """

    def __init__(self, network: Network, options: Options) -> None:
        self._network, whole = network, network.program
        columns, rows = np.append(network.shipments, network.arcs), np.append(network.nodes, network.tariffs)
        program = whole.restricted(columns, rows)
        program = replace(program, upper=np.full(program.size, np.inf))
        self._limited = limited = np.flatnonzero(np.isfinite(network.capacity))
        self._stiffness = (network.worth / network.grain)[limited]
        flow = -program.matrix[len(network.nodes) + limited].minimum(0)
        program = program.with_columns(sp.csr_array((len(rows), len(limited))), np.zeros(len(limited)), 0.0, np.inf)
        program = replace(program, worth=np.append(whole.worth[columns], network.worth[limited]))
        program = program.pulled(np.append(np.zeros(len(columns)), self._stiffness))
        excess = sp.hstack([flow, -sp.eye_array(len(limited))])
        program = program.with_rows(excess, network.capacity[limited], True, network.worth[limited])
        self.subproblems = Subproblems(program, replace(options, workers=1, cluster=None))

    def route(self, injections: np.ndarray, rents: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each firm's shipments, and each arc's rent at the resulting flow."""
        network, limited = self._network, self._limited
        onset = network.capacity[limited] - rents[limited] / self._stiffness
        plan = self.subproblems.solve(Change(rhs=np.concatenate([injections, np.zeros(len(network.arcs)), onset])))
        shipments, charged = plan.x[: len(network.shipments)], np.zeros(len(network.arcs))
        charged[limited] = self._stiffness * np.maximum(network.flows(shipments)[limited] - onset, 0.0)
        return shipments, charged
