import numpy as np
import pytest
from pytest import approx

import eqrun
from eqrun.problem.risk.forks import Forks
from tests.risky_markets import risky_market


def nested_cvar(forks, profit, weight, tail, branch=0):
    """By Rockafellar and Uryasev's formula, whose best threshold is one of the outcomes."""
    children = [child for child in range(1, len(forks)) if forks.parent[child] == branch]
    if not children:
        return profit[branch]
    values = np.array([nested_cvar(forks, profit, weight, tail, child) for child in children])
    chance = forks.chance[children]
    worst = max(level - chance @ np.maximum(level - values, 0) / tail for level in values)
    return profit[branch] + (1 - weight) * chance @ values + weight * worst


@pytest.mark.parametrize("branching", [[7], [3, 1, 4], [2, 3, 2]])
def test_values_are_nested_cvar_and_the_expectation_at_the_adjusted_probabilities(branching):
    timeline = eqrun.load(risky_market(1, branching)).timeline
    forks, draws = Forks.of(timeline.parent, timeline.probability), np.random.default_rng(0)
    weight, tail = draws.uniform(0, 1, (6, 1)), np.array([[1e-9], [0.05], [0.3], [0.5], [0.9], [1.0]])
    profit = draws.integers(0, 4, (6, len(forks)))  # with many ties
    value, _, tails = forks.value(profit, weight, tail)
    assert value[:, 0] == approx(
        [nested_cvar(forks, *one) for one in zip(profit, weight[:, 0], tail[:, 0], strict=True)]
    )
    adjusted = forks.adjusted(1 - weight + weight * tails)
    assert (adjusted * profit).sum(axis=1) == approx(value[:, 0])
    assert adjusted[:, forks.of_state[timeline.is_leaf]].sum(axis=1) == approx(1)


def test_scenarios_without_a_parent_are_the_first_branching():
    forks = Forks.of(np.array([-1, 0, -1, 2, 2]), np.array([0.4, 0.4, 0.6, 0.3, 0.3]))
    assert forks.of_state.tolist() == [1, 1, 2, 3, 4] and forks.parent.tolist() == [0, 0, 0, 2, 2]
    assert forks.chance == approx([1, 0.4, 0.6, 0.5, 0.5])
