# Gas storage must be 90% full by autumn, in case a pipeline is cut in winter (synthetic).
# Try the market without the duty: --set storages.caverns.minimum_fill=0
version: 1
name: gas-security
units: {price: EUR/MWh, quantity: GWh/day, money: kEUR}
nodes:
  east: {x: 27.0, y: 53.5}
  shelf: {x: 3.5, y: 58.5}
  port: {x: 4.1, y: 51.9}
  hub: {x: 10.0, y: 51.0}
  south: {x: 12.5, y: 46.5}

periods: [spring, summer, autumn, winter]   # a gas year, from April
blocks:
  quarter: {hours: 91}   # "hours" is any unit of time; here days

scenarios:   # nobody knows before autumn which winter comes
  filling: {}
  mild: {parent: filling, start: autumn, probability: 0.55}
  cold: {parent: filling, start: autumn, probability: 0.35}
  cut: {parent: filling, start: autumn, probability: 0.1}   # cold, and the eastern pipeline closes

firms:
  eastern: {market_power: 0.3}
  offshore: {market_power: 0.2}
  traders: {market_power: 0}

plants:
  east_fields: {firm: eastern, node: east, technology: pipeline gas, capacity: 1700, cost: 9, quadratic_cost: 0.002}
  shelf_fields: {firm: offshore, node: shelf, technology: offshore gas, capacity: 1400, cost: 13, golombek_cost: 3}
  cargoes: {firm: traders, node: port, technology: LNG, quadratic_cost: 0.004,
    cost: {spring: 29, summer: 30, autumn: 27, winter: 28}}

arcs:
  transit: {from: east, to: hub, technology: pipeline, capacity: 1500, cost: 2, loss: 0.02,
    availability: {default: 1, cut: 0}}
  subsea: {from: shelf, to: hub, technology: pipeline, capacity: 1350, cost: 1.5, loss: 0.01}
  terminal: {from: port, to: hub, technology: LNG terminal, capacity: 1100, cost: 1.8, loss: 0.015}
  alpine: {from: hub, to: south, technology: pipeline, two_way: true, capacity: 1500, cost: 0.8}

storages:
  caverns:   # open to all firms; where the duty binds, the operator pays them to hold gas
    node: hub
    technology: storage
    volume: 200000
    capacity: 2000
    charge_capacity: 1100
    efficiency: 0.99
    cost: 0.6
    holding_cost: 0.02   # per GWh and day
    initial: {eastern: 10000, offshore: 15000, traders: 25000}
    final: 30000
    minimum_fill: {summer: 0.9, default: 0}   # the duty, at the end of summer

demands:
  homes:
    node: hub
    price: 38
    elasticity: -0.2
    quantity: {spring: 750, summer: 400, autumn: {mild: 1400, default: 1600}, winter: {mild: 1750, default: 2150}}
  industry: {node: hub, price: 36, elasticity: -0.5, quantity: 1000}
  south:
    node: south
    price: 39
    elasticity: -0.3
    quantity: {spring: 650, summer: 550, autumn: {mild: 900, default: 1000}, winter: {mild: 1050, default: 1250}}
