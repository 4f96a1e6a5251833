# yaml-language-server: $schema=../definition.schema.json
# An index that holds one of our indices and an outside one. Runs on simulated data.
format: 1
name: Index of Indices
indices:
  JAPAN-20:
    name: Japan 20
    currency: JPY
    start: {date: 2011-09-30, level: 1000}
    base:
      block: basket
      formula: divisor
      return_type: gross
      selection:
        method: ranked
        screens:
          - {name: Japan, rule: one_of, attribute: listing_country, values: [JP]}
        rank_by: free_float_cap_eur
        count: 20
      weighting: {method: attribute, attribute: free_float_cap_eur}
      rebalance:
        review: {day: last, months: [9]}

  BLEND:
    name: 70% Japan and 30% US banks, in euros
    currency: EUR
    start: {date: 2012-01-31, level: 100}
    base:
      block: basket
      formula: standard
      return_type: gross
      selection:
        method: fixed
        components:
          - {index: JAPAN-20, weight: 70%}
          - {instrument: US-BANKS-2, weight: 30%}
      weighting: {method: given}
      rebalance:
        review: {day: last}
