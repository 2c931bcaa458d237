version: 1
name: duopoly
units: {price: EUR/MWh, quantity: MW}
nodes:
  town: {}
firms:
  north: {market_power: 0.49999999998361466}
  south: {market_power: 0.4999999999836146}
plants:
  north_plant: {cost: 10, firm: north, node: town}
  south_plant: {cost: 10, firm: south, node: town}
demands:
  households: {node: town, intercept: 100, slope: 1}
