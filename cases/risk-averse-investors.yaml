# Risk-averse firms build less peak capacity, and more once they can trade their risk. Synthetic.
#
# Plants are built today, before anybody knows how windy the coming years will be. A peaker earns most when the wind
# fails, so its owner fears the windy future. Consumers fear the calm one, and would pay to be insured against it.
units: {price: EUR/MWh, quantity: GW}
nodes: [grid]
periods:
  today: {discount: 1}
  future: {discount: 0.9}
blocks:
  night: {hours: 5000}
  day: {hours: 3260}
  peak: {hours: 500}
scenarios:
  now: {}
  windy: {parent: now, probability: 0.3}
  normal: {parent: now, probability: 0.5}
  calm: {parent: now, probability: 0.2}
market:
  competition: perfect
  # Half of every firm's valuation rests on the worst 30% of its outcomes. A firm may have a `risk` of its own.
  risk: {weight: 0.5, tail: 0.3}
  risk_trading: false
firms: [utility, merchant]
plants:
  wind:
    firm: utility
    node: grid
    capacity: {now: 8, windy: 14, normal: 8, calm: 2}
  baseload:
    firm: utility
    node: grid
    capacity: 15
    cost: 25
  peaker:
    firm: merchant
    node: grid
    capacity: 5
    cost: 70
    expansion: {cost: 30000}
demands:
  load:
    node: grid
    slope: 10
    intercept: {night: 260, day: 380, peak: 560}
