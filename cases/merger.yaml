# Four generators and a city behind a weak line, for a merger review (synthetic).
# Try: eqrun merger case.yaml alder birch --find-remedy
# Alder and Birch own the only two plants in the city, so their merger matters most there.
version: 1
name: merger
units: {price: EUR/MWh, quantity: MW}

nodes: [country, city]
blocks:
  base: {hours: 6570}
  peak: {hours: 2190}

firms: [alder, birch, cedar, dogwood]   # all are Cournot players

plants:
  alder_nuclear: {firm: alder, node: country, cost: 12, capacity: 500}
  alder_city: {firm: alder, node: city, cost: 45, capacity: 300}
  birch_coal: {firm: birch, node: country, cost: 30, capacity: 400}
  birch_city: {firm: birch, node: city, cost: 48, capacity: 250}
  birch_peaker: {firm: birch, node: country, cost: 90, capacity: 100}
  cedar_gas: {firm: cedar, node: country, cost: 40, capacity: 900}
  dogwood_coal: {firm: dogwood, node: country, cost: 32, capacity: 700}

lines:
  tie: {from: country, to: city, reactance: 1, capacity: 200}

demands:
  country: {node: country, price: 50, quantity: {base: 800, peak: 1200}, elasticity: -0.5}
  city: {node: city, price: 60, quantity: {base: 280, peak: 460}, elasticity: -0.5}
