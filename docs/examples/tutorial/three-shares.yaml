format: 1
name: Three Shares
indices:
  THREE:
    name: Three Shares Gross Return
    currency: USD
    start: {date: 2024-01-29, level: 1000}
    base:
      block: basket
      formula: standard
      return_type: gross
      selection:
        method: fixed
        components:
          - {instrument: HARBOUR, weight: 50%}
          - {instrument: PRAIRIE, weight: 30%}
          - {instrument: TANNEN, weight: 20%}
      weighting: {method: given}
      rebalance:
        review: {day: last}
