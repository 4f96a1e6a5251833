# Largest companies, capped
# The largest names of the universe by capitalisation, weighted by it up to a cap, and reviewed each quarter.
format: 1
name: New Largest 30
indices:
  NEW-LARGEST:
    name: New Largest 30
    currency: EUR
    start: {date: 2023-12-29, level: 1000}
    base:
      block: basket
      formula: divisor
      return_type: price
      selection: {method: ranked, rank_by: free_float_cap_eur, count: 30}
      weighting: {method: attribute, attribute: free_float_cap_eur, cap: 10%}
      rebalance:
        review: {day: last, months: [3, 6, 9, 12]}
