# The names on a component list, brought back to equal weights each quarter.
format: 1
name: Equal Weight
indices:
  EQUAL-WEIGHT:
    name: Equal Weight
    currency: USD
    start: {date: 2012-01-02, level: 1000}
    base:
      block: basket
      formula: standard
      return_type: price
      selection: {method: list, name: EQUAL}
      weighting: {method: equal}
      rebalance:
        review: {day: last, months: [3, 6, 9, 12]}
