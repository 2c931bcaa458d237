# Time-of-use prices on a 66-bus grid with two Cournot generators (synthetic).
# Made by: eqrun generate grid
version: 1
description: "Synthetic: 2 Cournot firms on 66 buses and 171 lines."
units: {price: $/MWh, quantity: MW}
nodes: [b0, b1, b2, b3, b4, b5, b6, b7, b8, b9, b10, b11, b12, b13, b14, b15, b16, b17, b18, b19, b20, b21, b22, b23,
  b24, b25, b26, b27, b28, b29, b30, b31, b32, b33, b34, b35, b36, b37, b38, b39, b40, b41, b42, b43, b44, b45, b46,
  b47, b48, b49, b50, b51, b52, b53, b54, b55, b56, b57, b58, b59, b60, b61, b62, b63, b64, b65]
periods: [t1]
blocks:
  night: {hours: 9, shape: [1.06, 0.98, 0.92, 0.88, 0.87, 0.89, 0.98, 1.2, 1.14]}
  day: {hours: 8, shape: [0.94, 0.98, 1.01, 1.02, 1.03, 1.02, 1.01, 0.97]}
  peak: {hours: 7, shape: [0.98, 1, 1.01, 1.03, 1.02, 0.99, 0.97]}
firms: [f0, f1]
plants:
  unit0: {firm: f0, node: b15, capacity: 3021.6, cost: 4.4989}
  unit1: {firm: f1, node: b53, capacity: 2452.4, cost: 4.0495}
  unit2: {firm: f0, node: b48, capacity: 2640.9, cost: 3.5917}
  unit3: {firm: f1, node: b6, capacity: 2269.8, cost: 37.377}
  unit4: {firm: f0, node: b50, capacity: 1466.9, cost: 34.129}
  unit5: {firm: f1, node: b41, capacity: 1967, cost: 18.921}
  unit6: {firm: f0, node: b4, capacity: 3084.6, cost: 23.803}
  unit7: {firm: f1, node: b50, capacity: 1782.5, cost: 35.86}
  unit8: {firm: f0, node: b17, capacity: 1754.1, cost: 7.6085}
  unit9: {firm: f1, node: b51, capacity: 2401.7, cost: 23.501}
  unit10: {firm: f0, node: b19, capacity: 2803.6, cost: 23.738}
demands:
  load0:
    node: b0
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 321.46, day: 401.83, peak: 442.01}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load1:
    node: b1
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 66.274, day: 82.842, peak: 91.126}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load2:
    node: b2
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 152.87, day: 191.09, peak: 210.2}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load3:
    node: b3
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 94.888, day: 118.61, peak: 130.47}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load4:
    node: b4
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 188.5, day: 235.63, peak: 259.19}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load6:
    node: b6
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 296.46, day: 370.57, peak: 407.63}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load7:
    node: b7
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 119.96, day: 149.95, peak: 164.94}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load8:
    node: b8
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 64.23, day: 80.288, peak: 88.317}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load9:
    node: b9
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 174.22, day: 217.78, peak: 239.56}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load10:
    node: b10
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 109.94, day: 137.42, peak: 151.16}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load11:
    node: b11
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 76.315, day: 95.394, peak: 104.93}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load12:
    node: b12
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 229.06, day: 286.33, peak: 314.96}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load13:
    node: b13
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 141.19, day: 176.49, peak: 194.14}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load15:
    node: b15
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 257.66, day: 322.08, peak: 354.29}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load16:
    node: b16
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 110.25, day: 137.81, peak: 151.59}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load17:
    node: b17
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 341.94, day: 427.42, peak: 470.16}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load18:
    node: b18
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 161.91, day: 202.39, peak: 222.63}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load19:
    node: b19
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 80.912, day: 101.14, peak: 111.25}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load20:
    node: b20
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 244.28, day: 305.35, peak: 335.89}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load21:
    node: b21
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 337.27, day: 421.59, peak: 463.75}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load22:
    node: b22
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 185.4, day: 231.75, peak: 254.93}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load23:
    node: b23
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 345.83, day: 432.29, peak: 475.52}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load24:
    node: b24
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 203.97, day: 254.96, peak: 280.46}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load25:
    node: b25
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 180.67, day: 225.84, peak: 248.42}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load26:
    node: b26
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 241.5, day: 301.88, peak: 332.07}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load27:
    node: b27
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 358.47, day: 448.09, peak: 492.9}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load28:
    node: b28
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 344.07, day: 430.09, peak: 473.1}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load30:
    node: b30
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 191.54, day: 239.42, peak: 263.36}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load31:
    node: b31
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 284.41, day: 355.51, peak: 391.06}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load32:
    node: b32
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 203.19, day: 253.99, peak: 279.39}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load34:
    node: b34
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 213.14, day: 266.43, peak: 293.07}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load35:
    node: b35
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 293.17, day: 366.46, peak: 403.11}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load36:
    node: b36
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 177.38, day: 221.72, peak: 243.89}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load37:
    node: b37
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 277.16, day: 346.45, peak: 381.1}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load38:
    node: b38
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 269.88, day: 337.35, peak: 371.09}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load39:
    node: b39
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 338.8, day: 423.5, peak: 465.85}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load40:
    node: b40
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 83.856, day: 104.82, peak: 115.3}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load42:
    node: b42
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 275.46, day: 344.32, peak: 378.75}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load43:
    node: b43
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 337.36, day: 421.7, peak: 463.87}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load44:
    node: b44
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 349.99, day: 437.49, peak: 481.24}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load45:
    node: b45
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 52.588, day: 65.735, peak: 72.309}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load46:
    node: b46
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 317.46, day: 396.82, peak: 436.5}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load47:
    node: b47
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 354.14, day: 442.67, peak: 486.94}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load48:
    node: b48
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 346.65, day: 433.31, peak: 476.64}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load50:
    node: b50
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 94.416, day: 118.02, peak: 129.82}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load51:
    node: b51
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 351.46, day: 439.33, peak: 483.26}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load52:
    node: b52
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 325.66, day: 407.07, peak: 447.78}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load53:
    node: b53
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 304.58, day: 380.73, peak: 418.8}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load55:
    node: b55
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 197.76, day: 247.2, peak: 271.92}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load58:
    node: b58
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 120.5, day: 150.63, peak: 165.69}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load60:
    node: b60
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 298.18, day: 372.73, peak: 410}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load61:
    node: b61
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 336.14, day: 420.18, peak: 462.2}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load62:
    node: b62
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 131.03, day: 163.79, peak: 180.17}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load63:
    node: b63
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 216.14, day: 270.18, peak: 297.2}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
  load65:
    node: b65
    price: {night: 25, day: 35, peak: 42}
    quantity: {night: 186.14, day: 232.67, peak: 255.94}
    elasticity: {night: -0.3, day: -0.33, peak: -0.36}
    block_elasticities: {night: {day: 0.03, peak: 0.05}, day: {night: 0.01, peak: 0.05}, peak: {day: 0.02}}
lines:
  l0_1: {from: b0, to: b1, reactance: 0.87788, capacity: 647.78}
  l0_2: {from: b0, to: b2, reactance: 0.17601, capacity: 411.94}
  l0_3: {from: b0, to: b3, reactance: 0.19894, capacity: 573.82}
  l2_4: {from: b2, to: b4, reactance: 0.10153, capacity: 350.17}
  l1_5: {from: b1, to: b5, reactance: 0.66236, capacity: 759.41}
  l3_6: {from: b3, to: b6, reactance: 0.2022, capacity: 818.53}
  l1_7: {from: b1, to: b7, reactance: 0.21941, capacity: 426.41}
  l6_8: {from: b6, to: b8, reactance: 0.20272, capacity: 737.08}
  l6_9: {from: b6, to: b9, reactance: 0.18202, capacity: 801.61}
  l7_10: {from: b7, to: b10, reactance: 0.23225, capacity: 890.01}
  l4_11: {from: b4, to: b11, reactance: 0.40318, capacity: 814.08}
  l8_12: {from: b8, to: b12, reactance: 0.2821, capacity: 583.26}
  l4_13: {from: b4, to: b13, reactance: 0.32351, capacity: 888.83}
  l13_14: {from: b13, to: b14, reactance: 0.23497, capacity: 885.69}
  l13_15: {from: b13, to: b15, reactance: 0.31479, capacity: 627.02}
  l10_16: {from: b10, to: b16, reactance: 0.2814, capacity: 764.4}
  l16_17: {from: b16, to: b17, reactance: 0.52084, capacity: 852.61}
  l17_18: {from: b17, to: b18, reactance: 0.062349, capacity: 611.88}
  l14_19: {from: b14, to: b19, reactance: 0.35745, capacity: 825.08}
  l16_20: {from: b16, to: b20, reactance: 0.20035, capacity: 735.86}
  l20_21: {from: b20, to: b21, reactance: 0.095086, capacity: 511.66}
  l20_22: {from: b20, to: b22, reactance: 0.24081, capacity: 772.21}
  l19_23: {from: b19, to: b23, reactance: 0.25101, capacity: 663.88}
  l23_24: {from: b23, to: b24, reactance: 0.072254, capacity: 401.61}
  l24_25: {from: b24, to: b25, reactance: 0.21379, capacity: 565.26}
  l21_26: {from: b21, to: b26, reactance: 0.26327, capacity: 390.56}
  l24_27: {from: b24, to: b27, reactance: 0.28138, capacity: 611.89}
  l27_28: {from: b27, to: b28, reactance: 0.074845, capacity: 585.7}
  l18_29: {from: b18, to: b29, reactance: 0.41255, capacity: 583.06}
  l25_30: {from: b25, to: b30, reactance: 0.29457, capacity: 672.47}
  l30_31: {from: b30, to: b31, reactance: 0.14379, capacity: 417.48}
  l29_32: {from: b29, to: b32, reactance: 0.21105, capacity: 863.57}
  l30_33: {from: b30, to: b33, reactance: 0.3732, capacity: 726.23}
  l33_34: {from: b33, to: b34, reactance: 0.086346, capacity: 803.08}
  l33_35: {from: b33, to: b35, reactance: 0.10366, capacity: 843.24}
  l28_36: {from: b28, to: b36, reactance: 0.41096, capacity: 670.83}
  l36_37: {from: b36, to: b37, reactance: 0.14446, capacity: 372.12}
  l29_38: {from: b29, to: b38, reactance: 0.41307, capacity: 741.32}
  l38_39: {from: b38, to: b39, reactance: 0.29964, capacity: 662.96}
  l36_40: {from: b36, to: b40, reactance: 0.32512, capacity: 804.28}
  l39_41: {from: b39, to: b41, reactance: 0.34877, capacity: 642.69}
  l38_42: {from: b38, to: b42, reactance: 0.15274, capacity: 797.28}
  l39_43: {from: b39, to: b43, reactance: 0.25791, capacity: 898.36}
  l43_44: {from: b43, to: b44, reactance: 0.2249, capacity: 542.81}
  l43_45: {from: b43, to: b45, reactance: 0.10498, capacity: 444.06}
  l41_46: {from: b41, to: b46, reactance: 0.23773, capacity: 565.42}
  l46_47: {from: b46, to: b47, reactance: 0.29827, capacity: 764.18}
  l47_48: {from: b47, to: b48, reactance: 0.098944, capacity: 591.58}
  l44_49: {from: b44, to: b49, reactance: 0.24316, capacity: 673.61}
  l44_50: {from: b44, to: b50, reactance: 0.18745, capacity: 420.05}
  l49_51: {from: b49, to: b51, reactance: 0.22787, capacity: 749.37}
  l48_52: {from: b48, to: b52, reactance: 0.15418, capacity: 504.05}
  l46_53: {from: b46, to: b53, reactance: 0.19858, capacity: 454.84}
  l51_54: {from: b51, to: b54, reactance: 0.11129, capacity: 824.62}
  l40_55: {from: b40, to: b55, reactance: 0.40185, capacity: 660.43}
  l53_56: {from: b53, to: b56, reactance: 0.12959, capacity: 616.47}
  l55_57: {from: b55, to: b57, reactance: 0.16511, capacity: 844.35}
  l54_58: {from: b54, to: b58, reactance: 0.16264, capacity: 397.31}
  l57_59: {from: b57, to: b59, reactance: 0.094664, capacity: 732.88}
  l58_60: {from: b58, to: b60, reactance: 0.10785, capacity: 530.39}
  l53_61: {from: b53, to: b61, reactance: 0.32179, capacity: 446.48}
  l60_62: {from: b60, to: b62, reactance: 0.16707, capacity: 721.14}
  l52_63: {from: b52, to: b63, reactance: 0.28966, capacity: 549.55}
  l63_64: {from: b63, to: b64, reactance: 0.088258, capacity: 531.44}
  l59_65: {from: b59, to: b65, reactance: 0.20403, capacity: 869.02}
  l5_17: {from: b5, to: b17, reactance: 0.59262, capacity: 459.61}
  l11_14: {from: b11, to: b14, reactance: 0.31891, capacity: 631.7}
  l49_54: {from: b49, to: b54, reactance: 0.18312, capacity: 363.21}
  l1_10: {from: b1, to: b10, reactance: 0.39293, capacity: 439.85}
  l0_4: {from: b0, to: b4, reactance: 0.22413, capacity: 835.88}
  l5_18: {from: b5, to: b18, reactance: 0.60364, capacity: 784.09}
  l8_9: {from: b8, to: b9, reactance: 0.25998, capacity: 656.26}
  l3_9: {from: b3, to: b9, reactance: 0.24539, capacity: 472.35}
  l11_13: {from: b11, to: b13, reactance: 0.3659, capacity: 656.76}
  l10_12: {from: b10, to: b12, reactance: 0.33228, capacity: 356.68}
  l9_15: {from: b9, to: b15, reactance: 0.32733, capacity: 742.15}
  l16_21: {from: b16, to: b21, reactance: 0.24067, capacity: 744.21}
  l17_22: {from: b17, to: b22, reactance: 0.36946, capacity: 705.32}
  l18_22: {from: b18, to: b22, reactance: 0.35745, capacity: 686.24}
  l19_24: {from: b19, to: b24, reactance: 0.26387, capacity: 390.54}
  l21_22: {from: b21, to: b22, reactance: 0.2617, capacity: 485.52}
  l23_25: {from: b23, to: b25, reactance: 0.21829, capacity: 665.91}
  l20_26: {from: b20, to: b26, reactance: 0.3005, capacity: 566.8}
  l24_28: {from: b24, to: b28, reactance: 0.26497, capacity: 895.61}
  l25_31: {from: b25, to: b31, reactance: 0.25402, capacity: 858.06}
  l32_38: {from: b32, to: b38, reactance: 0.42174, capacity: 433.6}
  l34_35: {from: b34, to: b35, reactance: 0.10875, capacity: 674.48}
  l37_40: {from: b37, to: b40, reactance: 0.40348, capacity: 732.92}
  l42_44: {from: b42, to: b44, reactance: 0.25435, capacity: 425.1}
  l44_45: {from: b44, to: b45, reactance: 0.24699, capacity: 521.93}
  l46_56: {from: b46, to: b56, reactance: 0.22388, capacity: 743.75}
  l47_52: {from: b47, to: b52, reactance: 0.17901, capacity: 845.61}
  l49_58: {from: b49, to: b58, reactance: 0.191, capacity: 537.96}
  l45_50: {from: b45, to: b50, reactance: 0.24722, capacity: 481.42}
  l51_58: {from: b51, to: b58, reactance: 0.22198, capacity: 801.99}
  l55_59: {from: b55, to: b59, reactance: 0.20977, capacity: 671.74}
  l50_61: {from: b50, to: b61, reactance: 0.36871, capacity: 612.12}
  l58_62: {from: b58, to: b62, reactance: 0.19728, capacity: 490.88}
  l56_64: {from: b56, to: b64, reactance: 0.28868, capacity: 389.96}
  l57_65: {from: b57, to: b65, reactance: 0.21822, capacity: 359.84}
  l1_8: {from: b1, to: b8, reactance: 0.51548, capacity: 668.98}
  l2_3: {from: b2, to: b3, reactance: 0.25073, capacity: 455.11}
  l3_4: {from: b3, to: b4, reactance: 0.27165, capacity: 886.54}
  l7_12: {from: b7, to: b12, reactance: 0.39261, capacity: 409.11}
  l11_19: {from: b11, to: b19, reactance: 0.38405, capacity: 598.65}
  l12_16: {from: b12, to: b16, reactance: 0.34911, capacity: 567.06}
  l14_23: {from: b14, to: b23, reactance: 0.3227, capacity: 477.77}
  l14_15: {from: b14, to: b15, reactance: 0.37601, capacity: 761.82}
  l17_29: {from: b17, to: b29, reactance: 0.41892, capacity: 704.04}
  l19_27: {from: b19, to: b27, reactance: 0.34385, capacity: 749.17}
  l16_22: {from: b16, to: b22, reactance: 0.30972, capacity: 395.54}
  l22_26: {from: b22, to: b26, reactance: 0.33854, capacity: 544.01}
  l23_27: {from: b23, to: b27, reactance: 0.29755, capacity: 635.91}
  l23_28: {from: b23, to: b28, reactance: 0.28234, capacity: 584.7}
  l24_31: {from: b24, to: b31, reactance: 0.36896, capacity: 372.34}
  l32_42: {from: b32, to: b42, reactance: 0.46946, capacity: 456.72}
  l26_34: {from: b26, to: b34, reactance: 0.40178, capacity: 869.76}
  l30_35: {from: b30, to: b35, reactance: 0.37852, capacity: 439.41}
  l28_37: {from: b28, to: b37, reactance: 0.41547, capacity: 818.63}
  l38_44: {from: b38, to: b44, reactance: 0.30944, capacity: 802.18}
  l39_45: {from: b39, to: b45, reactance: 0.30496, capacity: 565.21}
  l41_53: {from: b41, to: b53, reactance: 0.38122, capacity: 606.73}
  l42_49: {from: b42, to: b49, reactance: 0.32501, capacity: 803.2}
  l47_56: {from: b47, to: b56, reactance: 0.28231, capacity: 724.38}
  l48_56: {from: b48, to: b56, reactance: 0.31792, capacity: 810.32}
  l49_50: {from: b49, to: b50, reactance: 0.25803, capacity: 766.68}
  l55_65: {from: b55, to: b65, reactance: 0.28988, capacity: 730.2}
  l54_60: {from: b54, to: b60, reactance: 0.20722, capacity: 852.14}
  l56_61: {from: b56, to: b61, reactance: 0.37758, capacity: 802.54}
  l54_62: {from: b54, to: b62, reactance: 0.22493, capacity: 448.48}
  l56_63: {from: b56, to: b63, reactance: 0.30422, capacity: 761.52}
  l52_64: {from: b52, to: b64, reactance: 0.3126, capacity: 397.67}
  l0_6: {from: b0, to: b6, reactance: 0.33452, capacity: 584.22}
  l1_12: {from: b1, to: b12, reactance: 0.5468, capacity: 568.21}
  l2_13: {from: b2, to: b13, reactance: 0.36451, capacity: 461.19}
  l5_7: {from: b5, to: b7, reactance: 0.71023, capacity: 865.85}
  l7_8: {from: b7, to: b8, reactance: 0.42317, capacity: 402.13}
  l3_8: {from: b3, to: b8, reactance: 0.3549, capacity: 352.69}
  l9_12: {from: b9, to: b12, reactance: 0.36164, capacity: 527.61}
  l9_13: {from: b9, to: b13, reactance: 0.35261, capacity: 894.91}
  l14_24: {from: b14, to: b24, reactance: 0.34343, capacity: 495.58}
  l15_25: {from: b15, to: b25, reactance: 0.43642, capacity: 806.88}
  l17_32: {from: b17, to: b32, reactance: 0.51246, capacity: 445.21}
  l18_32: {from: b18, to: b32, reactance: 0.50971, capacity: 672.51}
  l19_28: {from: b19, to: b28, reactance: 0.34597, capacity: 877.13}
  l23_31: {from: b23, to: b31, reactance: 0.38414, capacity: 744.08}
  l26_33: {from: b26, to: b33, reactance: 0.42363, capacity: 889.28}
  l30_34: {from: b30, to: b34, reactance: 0.40904, capacity: 666.01}
  l35_41: {from: b35, to: b41, reactance: 0.44524, capacity: 890.83}
  l27_36: {from: b27, to: b36, reactance: 0.42047, capacity: 810.38}
  l27_37: {from: b27, to: b37, reactance: 0.4188, capacity: 778.04}
  l38_43: {from: b38, to: b43, reactance: 0.36189, capacity: 838.67}
  l40_48: {from: b40, to: b48, reactance: 0.44846, capacity: 697.32}
  l41_45: {from: b41, to: b45, reactance: 0.38288, capacity: 546}
  l42_43: {from: b42, to: b43, reactance: 0.36358, capacity: 640.56}
  l43_50: {from: b43, to: b50, reactance: 0.26335, capacity: 474.58}
  l46_48: {from: b46, to: b48, reactance: 0.34706, capacity: 777.65}
  l51_62: {from: b51, to: b62, reactance: 0.25001, capacity: 443.54}
  l52_56: {from: b52, to: b56, reactance: 0.30183, capacity: 667.46}
  l47_53: {from: b47, to: b53, reactance: 0.3418, capacity: 644.74}
  l52_57: {from: b52, to: b57, reactance: 0.33215, capacity: 719.55}
  l52_59: {from: b52, to: b59, reactance: 0.30906, capacity: 768.27}
  l49_60: {from: b49, to: b60, reactance: 0.24765, capacity: 410.41}
  l45_61: {from: b45, to: b61, reactance: 0.38853, capacity: 693.72}
  l53_63: {from: b53, to: b63, reactance: 0.3698, capacity: 577.68}
  l53_64: {from: b53, to: b64, reactance: 0.34832, capacity: 687.81}
  l63_65: {from: b63, to: b65, reactance: 0.43989, capacity: 731.69}
  l0_9: {from: b0, to: b9, reactance: 0.39411, capacity: 672.01}
  l1_16: {from: b1, to: b16, reactance: 0.62386, capacity: 753.09}
  l2_6: {from: b2, to: b6, reactance: 0.40293, capacity: 636.01}
  l5_10: {from: b5, to: b10, reactance: 0.72881, capacity: 604.58}
