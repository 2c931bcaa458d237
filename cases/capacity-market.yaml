# A price cap leaves too little capacity, and a capacity market pays for the rest (synthetic).
# Try the market without it: --set resources.firm_capacity.required=0
version: 1
name: capacity-market
units: {price: EUR/MWh, quantity: MW, money: EUR}
nodes:
  north: {x: -2.2, y: 54.6}
  south: {x: -0.8, y: 51.6}

blocks:   # one year, from its tightest hours down; so investment costs are annual
  scarce: {hours: 30}
  peak: {hours: 730}
  day: {hours: 3800}
  night: {hours: 3200}
  windy: {hours: 1000}

firms:
  incumbent: {market_power: 0}
  challenger: {market_power: 0}
  entrant: {market_power: 0}

resources:
  # The buyer needs 11,000 MW of firm capacity, and pays at most 75,000 for each MW and year.
  firm_capacity: {required: 11000, price_cap: 75000}

plants:   # `capacity_earns` is the share of each MW that counts as firm
  nuclear: {firm: incumbent, node: north, technology: nuclear, capacity: 2400, availability: 0.9, cost: 11,
    capacity_earns: {firm_capacity: 0.85}}
  old_gas: {firm: incumbent, node: south, technology: gas, capacity: 2600, availability: 0.92, cost: 68,
    quadratic_cost: 0.004, capacity_earns: {firm_capacity: 0.9}}
  wind: {firm: challenger, node: north, technology: wind, capacity: 5000, cost: 1,
    availability: {scarce: 0.06, peak: 0.18, day: 0.3, night: 0.32, windy: 0.85}, capacity_earns: {firm_capacity: 0.08}}
  new_gas: {firm: challenger, node: south, technology: gas, capacity: 1200, availability: 0.94, cost: 58,
    quadratic_cost: 0.001, expansion: {cost: 92000, lead: 0}, capacity_earns: {firm_capacity: 0.92}}
  turbines: {firm: entrant, node: south, technology: gas turbine, capacity: 0, availability: 0.95, cost: 115,
    expansion: {cost: 52000, lead: 0}, capacity_earns: {firm_capacity: 0.95}}
  response: {firm: entrant, node: south, technology: demand response, capacity: 0, cost: 400,
    expansion: {cost: 22000, lead: 0, limit: 600}, capacity_earns: {firm_capacity: 0.7}}

arcs:
  spine: {from: north, to: south, two_way: true, technology: grid, capacity: 3600, loss: 0.02}

demands:   # fixed loads, which are shed where the price would pass the cap
  north: {node: north, price_cap: 500, quantity: {scarce: 3100, peak: 2800, day: 2300, night: 1650, windy: 1900}}
  south: {node: south, price_cap: 500, quantity: {scarce: 7500, peak: 6700, day: 5400, night: 3800, windy: 4400}}
