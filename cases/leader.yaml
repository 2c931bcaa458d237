# A duopoly that pollutes, for a leader, forward sales or a regulator who sets a tax (synthetic).
# By hand, with `eqrun lead case.yaml`:
#   --leader north                  north sells 45 and south 22.5
#   --choose regulator:resources.co2.price=0:80 --damage co2=40      the best tax is 15
version: 1
name: leader
units: {price: EUR/MWh, quantity: MW}

nodes: [town]
firms: [north, south]   # both are Cournot players in the market that follows

plants:
  north_plant: {firm: north, node: town, cost: 10, uses: {co2: 1}}
  south_plant: {firm: south, node: town, cost: 10, uses: {co2: 1}}

demands:
  households: {node: town, intercept: 100, slope: 1}

resources:
  co2: {price: 0}   # a tax per unit emitted
