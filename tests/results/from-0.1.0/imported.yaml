# Written by eqrun import (checksum f7b54206).
# From features.m, with --susceptance matpower. Names carry its bus and row numbers.
#  A synthetic grid with one of everything that the importer has to get right.
version: 1
name: features
units: {price: $/MWh, quantity: MW}

nodes:
  1: {region: area1}
  2: {region: area1}
  3: {region: area1}
  4: {region: area2}

firms:
  system: {market_power: 0}

plants:
  gen1_1: {firm: system, node: 1, capacity: 100, cost: 10, fixed_cost: 5}
  gen1_2: {firm: system, node: 1, capacity: 200, cost: 20}
  gen2: {firm: system, node: 2, minimum: 15, capacity: 200, cost: 40, quadratic_cost: 0.01, fixed_cost: 7}
  gen4: {firm: system, node: 4, capacity: 100, cost: 50}
  gen5: {firm: system, node: 3, minimum: -10, capacity: 0, cost: 90}
  injection3: {firm: system, node: 3, minimum: 20, capacity: 20}

demands:
  load2: {node: 2, quantity: 150}
  load4: {node: 4, quantity: 60}
  dc1_loss: {node: 4, quantity: 1}

lines:
  line1: {from: 1, to: 2, reactance: 0.1}
  line2: {from: 1, to: 3, reactance: 0.11, phase_shift: 3.49065850398866}
  line3: {from: 3, to: 2, reactance: -0.02, capacity: 500}

arcs:
  dc1: {from: 1, to: 4, capacity: 40, loss: 0.05}
