# A small power market to run in batches (synthetic). See the Makefile beside it.
version: 1
units: {price: EUR/MWh, quantity: MW}
nodes: [system]
blocks: {peak: {hours: 2000}, rest: {hours: 6760}}
firms: {coal_power: {market_power: 0.3}, gas_power: {market_power: 0.3}}
resources: {co2: {price: 0}}
plants:
  coal: {firm: coal_power, node: system, capacity: 900, cost: 25, uses: {co2: 0.9}}
  gas: {firm: gas_power, node: system, capacity: 800, cost: 45, uses: {co2: 0.4}}
demands:
  load: {node: system, price: 70, elasticity: -0.4, quantity: {peak: 1400, rest: 900}}
