# Fixed basket
# A few instruments that you name, brought back to their weights each quarter.
format: 1
name: New Basket
indices:
  NEW-BASKET:
    name: New Basket
    currency: USD
    start: {date: 2024-01-02, level: 1000}
    base:
      block: basket
      formula: standard
      return_type: price
      selection:
        method: fixed
        components:
          - {instrument: FIRST, weight: 60%}
          - {instrument: SECOND, weight: 40%}
      weighting: {method: given}
      rebalance:
        review: {day: last, months: [3, 6, 9, 12]}
