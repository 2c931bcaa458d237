# Gas and power in six north-west European countries over three stages: 10 states (synthetic).
# The countries are real and the numbers are made up. Try: --method benders
version: 1
name: north-west-europe
units: {price: EUR/MWh, quantity: GW}   # so money is in thousands of EUR
commodities: [gas, power]
nodes:   # longitude and latitude, for the report's map
  NO: {x: 7.5, y: 60.0}
  UK: {x: -1.8, y: 53.0}
  NL: {x: 5.7, y: 52.6}
  BE: {x: 4.4, y: 50.6}
  FR: {x: 1.8, y: 47.0}
  DE: {x: 10.4, y: 51.0}
periods: {2030: {discount: 1}, 2034: {discount: 0.82}, 2038: {discount: 0.68}}
blocks: {winter: {hours: 14600}, summer: {hours: 20440}}   # a period is four years

scenarios:   # 2034 shows how fast the old gas fields decline, and 2038 how German power demand grows
  today: {}
  uk_falls: {parent: today, probability: 0.4}
  nl_falls: {parent: today, probability: 0.3}
  uk_ends: {parent: today, probability: 0.3}
  uk_falls_low: {parent: uk_falls, probability: 0.5}
  uk_falls_high: {parent: uk_falls, probability: 0.5}
  nl_falls_low: {parent: nl_falls, probability: 0.5}
  nl_falls_high: {parent: nl_falls, probability: 0.5}
  uk_ends_low: {parent: uk_ends, probability: 0.5}
  uk_ends_high: {parent: uk_ends, probability: 0.5}

firms:
  norwegian: {market_power: 0.6}
  british: {market_power: 0.3}
  dutch: {market_power: 0.4}
  belgian: {market_power: 0.2, nodes: [BE, NL, FR]}
  french: {market_power: 0.4}
  german: {market_power: 0.3, nodes: [DE, NL, FR]}

plants:
  no_gas: {firm: norwegian, node: NO, commodity: gas, capacity: 150, cost: 8, quadratic_cost: 0.03}
  uk_gas: {firm: british, node: UK, commodity: gas, cost: 12, quadratic_cost: 0.06,
    capacity: {today: 90, uk_falls: 60, uk_ends: 30}}
  nl_gas: {firm: dutch, node: NL, commodity: gas, cost: 7, quadratic_cost: 0.06,
    capacity: {today: 80, nl_falls: 60, uk_ends: 88}}
  no_hydro: {firm: norwegian, node: NO, commodity: power, capacity: 20, cost: 12, quadratic_cost: 0.6, technology: hydro}
  uk_power: {firm: british, node: UK, commodity: power, capacity: 26, cost: 28, quadratic_cost: 0.5, technology: thermal}
  be_power: {firm: belgian, node: BE, commodity: power, capacity: 10, cost: 24, quadratic_cost: 1.6, technology: nuclear}
  fr_power: {firm: french, node: FR, commodity: power, capacity: 62, cost: 15, quadratic_cost: 0.2, technology: nuclear}
  de_power: {firm: german, node: DE, commodity: power, capacity: 52, cost: 30, quadratic_cost: 0.3, technology: thermal}

converters:   # expansion costs are per GW, in the same thousands of EUR; new capacity serves from the next period
  uk_ccgt: {node: UK, technology: ccgt, inputs: {gas: 0.55}, output: power, capacity: 10, cost: 2, expansion: {cost: 4e5, limit: 10}}
  de_ccgt: {node: DE, technology: ccgt, inputs: {gas: 0.55}, output: power, capacity: 6, cost: 2, expansion: {cost: 4e5, limit: 10}}

arcs:
  no_uk_gas: {from: NO, to: UK, commodity: gas, capacity: 0, cost: 2, expansion: {cost: 1.2e5, limit: 40}}
  nl_uk_gas: {from: NL, to: UK, commodity: gas, capacity: 0, cost: 1, expansion: {cost: 7e4, limit: 20}}
  no_de_gas: {from: NO, to: DE, commodity: gas, capacity: 50, cost: 2, expansion: {cost: 1.2e5, limit: 30}}
  no_fr_gas: {from: NO, to: FR, commodity: gas, capacity: 25, cost: 2.5, expansion: {cost: 1.5e5, limit: 20}}
  no_be_gas: {from: NO, to: BE, commodity: gas, capacity: 18, cost: 2.2}
  nl_de_gas: {from: NL, to: DE, commodity: gas, capacity: 45, cost: 0.6}
  nl_be_gas: {from: NL, to: BE, commodity: gas, capacity: 25, cost: 0.5}
  uk_be_gas: {from: UK, to: BE, commodity: gas, capacity: 20, cost: 1}
  be_fr_gas: {from: BE, to: FR, commodity: gas, capacity: 22, cost: 0.6}
  no_nl_power: {from: NO, to: NL, commodity: power, capacity: 1, loss: 0.04, expansion: {cost: 7e5, limit: 2}}
  fr_uk_power: {from: FR, to: UK, commodity: power, capacity: 2, loss: 0.03, expansion: {cost: 5e5, limit: 2}}
  fr_be_power: {from: FR, to: BE, commodity: power, capacity: 4, loss: 0.01}
  fr_de_power: {from: FR, to: DE, commodity: power, capacity: 3, loss: 0.01, expansion: {cost: 2e5, limit: 3}}
  be_nl_power: {from: BE, to: NL, commodity: power, capacity: 3, loss: 0.01}
  de_nl_power: {from: DE, to: NL, commodity: power, capacity: 5, loss: 0.01}

demands:
  uk_gas: {node: UK, commodity: gas, price: 28, elasticity: -0.5, quantity: {winter: 105, summer: 60}}
  nl_gas: {node: NL, commodity: gas, price: 26, elasticity: -0.5, quantity: {winter: 45, summer: 26}}
  be_gas: {node: BE, commodity: gas, price: 28, elasticity: -0.5, quantity: {winter: 22, summer: 13}}
  fr_gas: {node: FR, commodity: gas, price: 30, elasticity: -0.5, quantity: {winter: 62, summer: 30}}
  de_gas: {node: DE, commodity: gas, price: 30, elasticity: -0.5, quantity: {winter: 105, summer: 62}}
  no_power: {node: NO, commodity: power, price: 45, elasticity: -0.6, quantity: {winter: 18, summer: 13}}
  uk_power: {node: UK, commodity: power, price: 75, elasticity: -0.4, quantity: {winter: 44, summer: 35}}
  nl_power: {node: NL, commodity: power, price: 80, elasticity: -0.5, quantity: {winter: 10, summer: 9}}
  be_power: {node: BE, commodity: power, price: 72, elasticity: -0.5, quantity: {winter: 10, summer: 9}}
  fr_power: {node: FR, commodity: power, price: 60, elasticity: -0.5, quantity: {winter: 62, summer: 44}}
  de_power:
    node: DE
    commodity: power
    slope: 2.5
    intercept: {today: 220, uk_falls_low: 176, nl_falls_low: 176, uk_ends_low: 176,
      uk_falls_high: 264, nl_falls_high: 264, uk_ends_high: 264}
