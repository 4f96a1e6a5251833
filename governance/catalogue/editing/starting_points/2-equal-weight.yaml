# Component list, equally weighted
# The names on a list that you keep, with equal weights at each change of the list and each quarter.
format: 1
name: New Equal Weight
indices:
  NEW-EQUAL:
    name: New Equal Weight
    currency: USD
    start: {date: 2024-01-02, level: 1000}
    base:
      block: basket
      formula: standard
      return_type: price
      selection: {method: list, name: NEW-LIST}
      weighting: {method: equal}
      rebalance:
        review: {day: last, months: [3, 6, 9, 12]}
