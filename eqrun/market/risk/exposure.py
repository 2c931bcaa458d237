"""From a built market to the numbers of its risk."""

from itertools import compress

import numpy as np

from eqrun.case.model.fields import Grain
from eqrun.errors import Fault
from eqrun.market.building.builder import Builder
from eqrun.market.demand.conduct import Conduct
from eqrun.market.demand.demands import Demands
from eqrun.market.risk.attitudes import check_attitudes, is_averse, views
from eqrun.market.risk.ledger import Ledger
from eqrun.problem.problem import Problem
from eqrun.problem.risk.forks import Forks
from eqrun.problem.risk.risk import Risk


def check_risk(builder: Builder, conduct: Conduct) -> None:
    check_attitudes(builder)
    if not is_averse(builder.case):
        return
    spec, sales, demands = builder.case.spec, conduct.sales, conduct.sales.demands
    view = views(builder).view
    strategic = (conduct.power > 0).any(axis=(1, 2)) & (view[sales.firm] >= 0)
    withheld = np.bincount(sales.demand, strategic, len(spec.demands)) > 0
    endless = np.isnan(_areas(demands)).reshape(demands.shape).any(axis=(1, 2))
    _check_depletion(builder, view)
    for position, (name, demand) in enumerate(spec.demands.items()):
        linked = [demand, *(spec.demands[other] for other in demand.cross_elasticities)]
        if (
            withheld[position]
            and any(part.lag for part in linked)
            and (demand.curve == "isoelastic" or demand.forward_sales)
        ):
            message = (
                "a lag on an isoelastic curve, or beside forward sales, cannot be combined with a seller that has "
                "both market power and risk aversion"
            )
            builder.faults.append(Fault(("demands", name), message))
        if spec.market.risk_trading and endless[position]:
            message = (
                "risk_trading needs the consumers' surplus, and an isoelastic curve has one only with an elasticity "
                "below -1 and no cross or lag effects; use `curve: linear`"
            )
            builder.faults.append(Fault(("demands", name, "curve"), message))


def _check_depletion(builder: Builder, view: np.ndarray) -> None:
    """The problem books what past output costs later states in the state before, so they must all agree on it."""
    case, timeline, plants = builder.case, builder.timeline, builder.case.spec.plants
    k = case.stack([plant.depletion_cost for plant in plants.values()], Grain.STATE)[:, :, 0]
    discounted, later = k * case.present_value / timeline.probability, ~timeline.is_root
    uneven = ~np.isclose(discounted[:, later], discounted[:, timeline.parent[later] + 1], rtol=1e-9, atol=0.0)
    averse = view[builder.places.firm([plant.firm for plant in plants.values()])] >= 0
    for name in compress(plants, averse & uneven.any(axis=1)):
        message = "under risk aversion, this and the discount factor must be the same in all branches of one branching"
        builder.faults.append(Fault(("plants", name, "depletion_cost"), message))


def risk_of(builder: Builder, problem: Problem, demands: Demands) -> Risk:
    case = builder.case
    forks = Forks.of(case.timeline.parent, case.timeline.probability)
    ledger, (view, weight, tail) = Ledger(builder, problem, forks), views(builder)
    utility, links = np.zeros(problem.program.size), ledger.links()
    utility[demands.wanted.ravel()] = np.nan_to_num(_areas(demands))
    income, links = ledger.income(), links[view[links.owner] >= 0]
    return Risk(
        problem, forks, income, ledger.wedges(), utility, links, view, weight, tail, case.spec.market.risk_trading
    )


def _areas(demands: Demands) -> np.ndarray:
    """Per isoelastic market, the area under its curve over price x quantity, or NaN if it has none. Else 0."""
    system = demands.system
    power = system.powers.diagonal()
    finite = (power > -1) & (np.diff(system.powers.indptr) == 1)
    return np.where(system.isoelastic, 1 / np.where(finite, 1 + power, np.nan), 0.0)
