# A three-node power market whose units, lines, loads and tree are kept in tables. The data are synthetic.
units: {price: EUR/MWh, quantity: MW}
nodes: [coast, city, hills]
periods: [2030, 2035]
blocks: {night: {hours: 5000}, day: {hours: 3760}}
scenarios: scenarios.csv
firms: [harbour, upland]
resources: {co2: {price: 30}}
plants: plants.csv
lines: lines.csv
demands:
  homes: {node: city, price: 90, elasticity: -0.4, quantity: load.csv}
  works: {node: coast, price: 70, elasticity: -0.8, quantity: load.csv}
