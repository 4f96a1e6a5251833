# One share of each name on a component list. The divisor keeps the level through splits and changes of the list.
format: 1
name: Thirty Shares
indices:
  THIRTY-PW:
    name: Thirty Shares, price-weighted
    currency: USD
    start: {date: 2014-01-02, level: 16441.35}
    calendar: {exchanges: [XNYS]}
    base:
      block: basket
      formula: divisor
      return_type: price
      selection: {method: list, name: THIRTY}
      weighting: {method: price}
