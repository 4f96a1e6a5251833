# Component list, price-weighted
# One share of each name on a list that you keep. A divisor holds the level through splits and changes.
format: 1
name: New Price-Weighted
indices:
  NEW-PRICE:
    name: New Price-Weighted
    currency: USD
    start: {date: 2024-01-02, level: 1000}
    base:
      block: basket
      formula: divisor
      return_type: price
      selection: {method: list, name: NEW-LIST}
      weighting: {method: price}
