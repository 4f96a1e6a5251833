# yaml-language-server: $schema=../definition.schema.json
# One component list under different weightings. Runs on simulated data.
format: 1
name: Weighting
indices:
  BY-PRICE:
    name: One share of each
    currency: USD
    start: {date: 2012-03-30, level: 100}
    calendar: {exchanges: [XNYS]}
    base:
      block: basket
      formula: divisor
      return_type: price
      selection: {method: list, name: EQUAL}
      weighting: {method: price}

  BY-YIELD:
    like: BY-PRICE
    name: By dividend yield, at most 10% each
    base:
      weighting: {method: attribute, attribute: dividend_yield_pct, cap: 10%}
      snapshot_max_age_days: 7
      rebalance:
        review: {day: last, months: [6, 12]}

  BY-CALM:
    like: BY-YIELD
    name: By inverse volatility
    base:
      weighting: {method: inverse_volatility, returns: 60}

  AS-GIVEN:
    like: BY-YIELD
    name: Three shares at given weights
    base:
      selection:
        method: fixed
        components:
          - {instrument: SIM-US-001, weight: 50%}
          - {instrument: SIM-GB-001, weight: 30%}
          - {instrument: SIM-JP-001, weight: 20%}
      weighting: {method: given}
