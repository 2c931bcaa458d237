# Two regions trade gas and power, with isoelastic demand and unequal substitution between the fuels (synthetic).
# Try: --method dw --variant regional, or --variant pies
version: 1
name: two-regions
commodities: [gas, power]
nodes:   # regions matter only to --variant regional, and x and y only to the map
  west: {region: west, x: 0, y: 0}
  east: {region: east, x: 1, y: 0}
firms:
  western: {market_power: 0}
  eastern: {market_power: 0}
plants:
  west_gas: {firm: western, node: west, commodity: gas, capacity: 900, cost: 2, quadratic_cost: 0.002}
  east_gas: {firm: eastern, node: east, commodity: gas, capacity: 120, cost: 5, quadratic_cost: 0.01}
  west_coal: {firm: western, node: west, commodity: power, capacity: 110, cost: 9, quadratic_cost: 0.02}
  east_hydro: {firm: eastern, node: east, commodity: power, capacity: 330, cost: 4, quadratic_cost: 0.012}
converters:
  west_ccgt: {node: west, inputs: {gas: 0.5}, output: power, capacity: 60, cost: 1}
arcs:
  pipeline: {from: west, to: east, commodity: gas, capacity: 260, cost: 0.8, loss: 0.04}
  tie_west: {from: east, to: west, commodity: power, capacity: 40, cost: 0.5, loss: 0.06}
  tie_east: {from: west, to: east, commodity: power, capacity: 40, cost: 0.5, loss: 0.06}
demands:   # cross_elasticities: the response to the price of the other fuel
  west_gas: {node: west, commodity: gas, curve: isoelastic, price: 4, quantity: 300, elasticity: -0.6, cross_elasticities: {west_power: 0.15}}
  west_power: {node: west, commodity: power, curve: isoelastic, price: 13, quantity: 150, elasticity: -0.45, cross_elasticities: {west_gas: 0.05}}
  east_gas: {node: east, commodity: gas, curve: isoelastic, price: 6, quantity: 340, elasticity: -0.7, cross_elasticities: {east_power: 0.2}}
  east_power: {node: east, commodity: power, curve: isoelastic, price: 11, quantity: 310, elasticity: -0.5, cross_elasticities: {east_gas: 0.08}}
