# Five Cournot firms with isoelastic demand and power costs: a standard test problem.
# Price is (5000/Q)^(1/1.1) and marginal cost is c + (q/5)^(1/b), with b = 1.2, 1.1, 1.0, 0.9 and 0.8.
# That is a power cost with exponent 1 + 1/b and coefficient 5^(-1/b) / exponent.
# The firms sell 36.933, 41.818, 43.707, 42.659 and 39.179.
version: 1
name: five-firms
nodes: [market]
firms: [f1, f2, f3, f4, f5]
plants:
  p1: {firm: f1, node: market, cost: 10, power_cost: {coefficient: 0.142653871, exponent: 1.833333333}}
  p2: {firm: f2, node: market, cost: 8, power_cost: {coefficient: 0.121267972, exponent: 1.909090909}}
  p3: {firm: f3, node: market, cost: 6, power_cost: {coefficient: 0.1, exponent: 2}}
  p4: {firm: f4, node: market, cost: 4, power_cost: {coefficient: 0.0792237819, exponent: 2.111111111}}
  p5: {firm: f5, node: market, cost: 2, power_cost: {coefficient: 0.0594435827, exponent: 2.25}}
demands:
  buyers: {node: market, curve: isoelastic, price: 1, quantity: 5000, elasticity: -1.1}
