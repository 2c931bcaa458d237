# Cournot competition on a triangle with one tight line, in the style of Hobbs (2001) (synthetic).
version: 1
name: three-bus
units: {price: $/MWh, quantity: MW}
market: {arbitrage: false}   # true makes it a pool, where prices differ by the wheeling fees alone
nodes: [1, 2, 3]
firms: [f1, f2]
plants:
  g1: {firm: f1, node: 1, cost: 15}
  g2: {firm: f2, node: 2, cost: 20}
demands:
  d1: {node: 1, intercept: 40, slope: 0.08}
  d2: {node: 2, intercept: 40, slope: 0.08}
  d3: {node: 3, intercept: 32, slope: 0.0516}
lines:   # equal reactances: a third of any transfer takes the long way round
  l12: {from: 1, to: 2, reactance: 0.1, capacity: 25}
  l13: {from: 1, to: 3, reactance: 0.1}
  l23: {from: 2, to: 3, reactance: 0.1}
