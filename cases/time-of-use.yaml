# Time-of-use prices on a four-bus grid, with cross-price effects and habits (synthetic).
# These effects are asymmetric, so no single optimisation problem has this equilibrium as its solution.
# For a flat tariff add: --set 'demands.*.same_price_across=[block]'
version: 1
name: time-of-use
units: {price: $/MWh, quantity: MW}
nodes: [north, east, south, west]
periods: [june, july, august]
blocks:   # one price per block; the shape spreads its demand over hourly slots
  off: {hours: 9, shape: [0.95, 0.9, 0.88, 0.87, 0.9, 0.97, 1.1, 1.2, 1.08]}
  mid: {hours: 8, shape: [0.92, 0.97, 1, 1.03, 1.04, 1.03, 1.02, 0.99]}
  on: {hours: 7, shape: [0.97, 0.99, 1, 1.01, 1.02, 1.02, 1]}
firms: [incumbent, entrant]   # a plain list: both are Cournot players
plants:
  nuclear: {firm: incumbent, node: north, capacity: 900, cost: 4}
  coal: {firm: incumbent, node: west, capacity: 700, cost: 28}
  hydro: {firm: entrant, node: north, capacity: 250, cost: 9}
  gas: {firm: entrant, node: south, capacity: 600, cost: 55}
demands:
  east:
    node: east
    price: {off: 25, mid: 35, on: 42}
    quantity: {june: {off: 520, mid: 640, on: 700}, default: {off: 560, mid: 720, on: 800}}
    elasticity: {off: -0.3, mid: -0.33, on: -0.36}
    # {this block: {other block: e}}: a dear peak moves load to the night
    block_elasticities: {off: {mid: 0.03, on: 0.06}, mid: {off: 0.01, on: 0.05}, on: {off: 0.02, mid: 0.02}}
    lag: 0.4   # habit: the elasticity to last month's quantity
  south:
    node: south
    price: {off: 25, mid: 35, on: 42}
    quantity: {off: 700, mid: 850, on: 980}
    elasticity: -0.4
    block_elasticities: {off: {on: 0.08}, on: {off: 0.01}}
    lag: 0.3
lines:   # a DC grid: flows split by reactance
  ne: {from: north, to: east, reactance: 0.1, capacity: 380}
  es: {from: east, to: south, reactance: 0.12, capacity: 300}
  sw: {from: south, to: west, reactance: 0.08, capacity: 420}
  wn: {from: west, to: north, reactance: 0.15, capacity: 400}
