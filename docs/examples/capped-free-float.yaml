# yaml-language-server: $schema=../definition.schema.json
# The largest European companies by free float, with a cap on each name and each country. Runs on simulated data.
format: 1
name: Europe 30 Capped
indices:
  EUROPE30:
    name: Europe 30 Capped PR
    currency: EUR
    start: {date: 2012-03-30, level: 1000}
    base:
      block: basket
      formula: divisor
      return_type: price
      selection:
        method: ranked
        screens:
          - {name: Europe, rule: one_of, attribute: listing_country, values: [DE, GB, NL]}
        rank_by: free_float_cap_eur
        count: 30
      weighting:
        method: attribute
        attribute: free_float_cap_eur
        cap: 6%
        group_cap: {attribute: listing_country, cap: 40%}
      rebalance:
        review: {day: last, months: [3, 6, 9, 12]}

  EUROPE30-NTR:
    like: EUROPE30
    name: Europe 30 Capped NTR
    base: {return_type: net}
