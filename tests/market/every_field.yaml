# Every field for real energy systems at once (synthetic).
commodities: [power, gas]
nodes: {a: {x: 1, y: 50}, b: {x: 2, y: 51}, c: {x: 3, y: 50}, d: {}, air: {}}
units: {price: EUR/MWh, quantity: MW, money: EUR}
periods: [2030, 2035]
blocks:
  night: {hours: 20, cycle: day, repeats: 10}
  noon: {hours: 20, cycle: day, repeats: 10}
firms: {one: {}, two: {}, three: {market_power: 0}}
resources:
  co2: {limit: 2500, price: 2}
  green: {required: 0, price_cap: 25}
  firm_power: {required: 150, price_cap: 900}
  land: {limit: 260}
plants:
  sun: {firm: one, node: a, commodity: power, capacity: 10, availability: {night: 0, noon: 0.8}, technology: solar,
    earns: {green: 1}, capacity_uses: {land: 1}, expansion: {cost: 300, lead: 0, lifetime: [1, 0.7], minimum: 2, total_limit: 60}}
  coal: {firm: two, node: b, commodity: power, capacity: 70, cost: 12, minimum_share: 0.1, maximum: 55, ramp: 0.3,
    depletion_cost: 0.002, uses: {co2: 1}, capacity_earns: {firm_power: 0.9}}
  oil: {firm: one, node: c, commodity: power, capacity: 40, cost: 30, ramp_up: 0.5, ramp_down: 0.6, uses: {co2: 0.7}}
  well: {firm: three, node: c, commodity: gas, capacity: 60, cost: 9}
converters:
  turbine: {node: c, inputs: {gas: 0.5}, output: power, capacity: 20, availability: 0.9, minimum_share: 0.1, users: [three],
    uses: {co2: 0.2}, capacity_earns: {firm_power: 0.9}}
lines:
  ab: {from: a, to: b, commodity: power, reactance: 1, capacity: 10, capacity_uses: {land: 0.5}, expansion: {cost: 40, lead: 0}}
  bc: {from: b, to: c, commodity: power, reactance: 1, capacity: 40, availability: {2030: 1, 2035: 0}}
  ca: {from: c, to: a, commodity: power, reactance: 2, capacity: 40}
arcs:
  cable: {from: a, to: d, commodity: power, capacity: 8, two_way: true, loss: 0.03, users: [one, two], uses: {co2: 0.01}}
  pump: {from: d, to: b, commodity: power, capacity: 15, minimum_share: -0.8, efficiency: 0.9, cost: 1, byproducts: {air: 0.1}}
storages:
  battery: {firm: one, node: a, commodity: power, capacity: 0, volume: 0, efficiency: 0.9, discharge_efficiency: 0.95,
    standing_loss: 0.001, cyclic: true, per_period: true, maximum_charge: 6, capacity_earns: {firm_power: 0.5},
    expansion: {cost: 150, lead: 0, volume: 2, charge_capacity: 1}}
  lake: {firm: two, node: b, commodity: power, capacity: 12, maximum: 10, volume: 200, initial: 80, final: 40, inflow_rate: 5,
    spill_cost: 1, minimum_stock: 20, maximum_stock: 180, drawdown_uses: {co2: 0.1}}
  cavern: {node: c, commodity: gas, capacity: 10, charge_capacity: 2, volume: 100, initial: {one: 30, two: 20}, final: 10,
    minimum_fill: 0.1, volume_uses: {land: 1}, volume_expansion: {cost: 1, lead: 0}, charge_expansion: {cost: 5, lead: 0}}
  sky: {node: air, commodity: power, charge_capacity: .inf, volume: 100, minimum_fill: -1, final: -.inf, holding_cost: 0.001}
demands:
  town: {node: b, commodity: power, intercept: {night: 90, noon: 140}, slope: 1, price_cap: 75, uses: {green: 0.2}}
  isle: {node: d, commodity: power, price: 50, quantity: 15, elasticity: -0.5}
  works: {node: c, commodity: gas, intercept: 30, slope: 1}
