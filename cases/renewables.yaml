# Wind, sun and batteries are built under a falling carbon cap, on four representative days (synthetic).
# Try: --set resources.co2.limit.2040=5e5, or --set storages.battery.expansion.cost=1e6
version: 1
name: renewables
units: {price: EUR/MWh, quantity: MW, money: EUR}
nodes:
  coast: {x: 8.6, y: 53.8}
  city: {x: 9.4, y: 51.2}
  plain: {x: 11.6, y: 49.0}

# Each period is one year that stands for five, so investment costs below are annual, and are paid anew in each.
periods: [2030, 2035, 2040]
discount_rate: 0.04

# A day has six steps of four hours, and recurs `repeats` times. `hours` counts all of its passes.
blocks:
  winter_00: {hours: 420, cycle: winter, repeats: 105}
  winter_04: {hours: 420, cycle: winter}
  winter_08: {hours: 420, cycle: winter}
  winter_12: {hours: 420, cycle: winter}
  winter_16: {hours: 420, cycle: winter}
  winter_20: {hours: 420, cycle: winter}
  calm_00: {hours: 48, cycle: calm, repeats: 12}
  calm_04: {hours: 48, cycle: calm}
  calm_08: {hours: 48, cycle: calm}
  calm_12: {hours: 48, cycle: calm}
  calm_16: {hours: 48, cycle: calm}
  calm_20: {hours: 48, cycle: calm}
  spring_00: {hours: 520, cycle: spring, repeats: 130}
  spring_04: {hours: 520, cycle: spring}
  spring_08: {hours: 520, cycle: spring}
  spring_12: {hours: 520, cycle: spring}
  spring_16: {hours: 520, cycle: spring}
  spring_20: {hours: 520, cycle: spring}
  summer_00: {hours: 472, cycle: summer, repeats: 118}
  summer_04: {hours: 472, cycle: summer}
  summer_08: {hours: 472, cycle: summer}
  summer_12: {hours: 472, cycle: summer}
  summer_16: {hours: 472, cycle: summer}
  summer_20: {hours: 472, cycle: summer}

firms:
  utility: {market_power: 0}
  developer: {market_power: 0}

resources:
  co2: {limit: {2030: 11e6, 2035: 5e6, 2040: 2e6}}   # tonnes a year; the result has its price

plants:
  coal: {firm: utility, node: city, technology: coal, cost: 32, uses: {co2: 0.9}, ramp: 0.4,
    capacity: {2030: 3000, 2035: 2000, 2040: 1000}}
  gas: {firm: utility, node: city, technology: gas, cost: 62, uses: {co2: 0.36}, capacity: 3000,
    expansion: {cost: 85000, lead: 0, lifetime: 1}}
  peaker: {firm: utility, node: plain, technology: gas turbine, cost: 105, uses: {co2: 0.55}, capacity: 800,
    expansion: {cost: 48000, lead: 0, lifetime: 1}}
  wind:
    firm: developer
    node: coast
    technology: wind
    capacity: 3000
    cost: 2
    expansion: {cost: {2030: 165000, 2035: 155000, 2040: 148000}, lead: 0, lifetime: 1}
    availability: {
      winter_00: 0.52, winter_04: 0.55, winter_08: 0.48, winter_12: 0.44, winter_16: 0.47, winter_20: 0.5,
      calm_00: 0.09, calm_04: 0.07, calm_08: 0.05, calm_12: 0.04, calm_16: 0.06, calm_20: 0.08,
      spring_00: 0.38, spring_04: 0.34, spring_08: 0.29, spring_12: 0.31, spring_16: 0.33, spring_20: 0.37,
      summer_00: 0.24, summer_04: 0.2, summer_08: 0.16, summer_12: 0.19, summer_16: 0.23, summer_20: 0.25}   # a profile goes here, so that new capacity follows it too
  solar:
    firm: developer
    node: plain
    technology: solar
    capacity: 2500
    expansion: {cost: {2030: 56000, 2035: 48000, 2040: 42000}, lead: 0, lifetime: 1}
    availability: {
      winter_00: 0, winter_04: 0, winter_08: 0.14, winter_12: 0.17, winter_16: 0, winter_20: 0,
      calm_00: 0, calm_04: 0, calm_08: 0.08, calm_12: 0.1, calm_16: 0, calm_20: 0,
      spring_00: 0, spring_04: 0.04, spring_08: 0.42, spring_12: 0.47, spring_16: 0.09, spring_20: 0,
      summer_00: 0, summer_04: 0.12, summer_08: 0.58, summer_12: 0.63, summer_16: 0.22, summer_20: 0}

storages:
  battery:   # each MW comes with 4 MWh and 1 MW of charging
    firm: developer
    node: plain
    technology: battery
    capacity: 0
    volume: 0
    efficiency: 0.94
    discharge_efficiency: 0.94
    cyclic: true
    per_period: true   # each year ends with the stock that it began with
    expansion: {cost: {2030: 70000, 2035: 52000, 2040: 40000}, volume: 4, charge_capacity: 1, lead: 0, lifetime: 1}

arcs:
  north_link: {from: coast, to: city, two_way: true, technology: HVDC, capacity: 3000, loss: 0.02,
    expansion: {cost: 32000, lead: 0, lifetime: 1}}
  south_link: {from: plain, to: city, two_way: true, technology: HVDC, capacity: 2500, loss: 0.02,
    expansion: {cost: 26000, lead: 0, lifetime: 1}}

demands:
  city:
    node: city
    price: 80
    elasticity: -0.1
    quantity: {
      winter_00: 4300, winter_04: 5050, winter_08: 6500, winter_12: 6250, winter_16: 6950, winter_20: 5650,
      calm_00: 4800, calm_04: 5600, calm_08: 7100, calm_12: 6850, calm_16: 7700, calm_20: 6200,
      spring_00: 3850, spring_04: 4500, spring_08: 5800, spring_12: 5650, spring_16: 6000, spring_20: 4900,
      summer_00: 3600, summer_04: 4200, summer_08: 5650, summer_12: 5600, summer_16: 5500, summer_20: 4600}
  plain:
    node: plain
    price: 80
    elasticity: -0.1
    quantity: {
      winter_00: 1800, winter_04: 2100, winter_08: 2700, winter_12: 2600, winter_16: 2900, winter_20: 2350,
      calm_00: 2000, calm_04: 2300, calm_08: 2950, calm_12: 2850, calm_16: 3200, calm_20: 2600,
      spring_00: 1600, spring_04: 1900, spring_08: 2400, spring_12: 2350, spring_16: 2500, spring_20: 2050,
      summer_00: 1500, summer_04: 1750, summer_08: 2350, summer_12: 2300, summer_16: 2300, summer_20: 1900}
