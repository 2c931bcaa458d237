# A risk-averse price taker, with three equilibria. Try: eqrun solve CASE --starts 20
#
# The figures are those of Gérard, Leclère and Philpott's example.
# The firm produces today and stores, before it knows tomorrow's cost and demand. Which future is its worse one
# depends on the prices, and the prices depend on how much it has stored.
nodes: [town]
periods: [today, tomorrow]
scenarios:
  start: {}
  cheap: {parent: start, probability: 0.5}
  dear: {parent: start, probability: 0.5}
firms:
  producer:
    market_power: 0
    risk: {weight: 0.5, tail: 0.5}
plants:
  works:
    firm: producer
    node: town
    quadratic_cost: {start: 5.75, cheap: 0.5, dear: 1.75}
storages:
  store:
    firm: producer
    node: town
    charge_capacity: {today: .inf, tomorrow: 0}
demands:
  buyers:
    node: town
    intercept: {start: 0, cheap: 4, dear: 9.6}
    slope: {start: 1, cheap: 2, dear: 10}
