# Two Cournot firms in one town: the smallest case, to start your own from (synthetic).
# By hand: each sells 30 at a price of 40. With --competition perfect the price is 10, with monopoly 55.
version: 1
name: duopoly
units: {price: EUR/MWh, quantity: MW}   # labels for reports; nothing is converted

nodes: [town]

firms:
  north: {market_power: 1}   # 1 is Cournot, 0 takes prices, between is a conjectural variation
  south: {market_power: 1}

plants:
  # cost is per unit of energy. Add capacity: 25 or quadratic_cost: 0.1 to see the price move.
  north_plant: {firm: north, node: town, cost: 10}
  south_plant: {firm: south, node: town, cost: 10}

demands:
  # price = intercept - slope x quantity. Or give a point: {price: 40, quantity: 60, elasticity: -0.67}
  households: {node: town, intercept: 100, slope: 1}
