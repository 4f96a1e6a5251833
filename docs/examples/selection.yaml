# yaml-language-server: $schema=../definition.schema.json
# Screens, a ranking with a buffer and a group limit, replacements, and an optimiser. Runs on simulated data.
format: 1
name: Selection
indices:
  LARGEST-50:
    name: The 50 largest companies
    currency: EUR
    start: {date: 2011-06-30, level: 100}
    base:
      block: basket
      formula: divisor
      return_type: net
      selection:
        method: ranked
        screens:
          - {name: Shares only, rule: none_of, attribute: security_type, values: [unit]}
          - {name: Liquidity, rule: range, attribute: adv_6m_eur, at_least: 20000000}
          - {name: One line per company, rule: one_per_company, attribute: adv_6m_eur}
        rank_by: free_float_cap_eur
        count: 50
        buffer: {enter_within: 80%, stay_within: 120%}
      weighting: {method: equal}
      rebalance:
        review: {day: last, months: [6]}

  DIVIDEND-30:
    like: LARGEST-50
    name: The 30 highest yields, at most five from a sector
    base:
      selection:
        screens:
          - {name: Conduct, rule: is_yes, attribute: esg_pass}
          - {name: Score, rule: drop_lowest, attribute: ungc_score, count: 30}
        rank_by: dividend_yield_pct
        count: 30
        group_limit: {attribute: sector, at_most: 5}
      replacements:
        leave_on: [Conduct, Score]
        schedule:
          review: {day: last, months: [3, 9, 12]}
          adopt_after_days: 5

  CALM-YIELD:
    like: LARGEST-50
    name: The highest European yield within the volatility of the 50 largest
    start: {date: 2012-06-29}
    base:
      selection:
        method: optimised
        screens:
          - {name: Europe, rule: one_of, attribute: listing_country, values: [DE, GB, NL]}
        maximise: dividend_yield_pct
        max_weight: 10%
        returns: 120
        volatility_limit: {reference: LARGEST-50, returns: 120, first: 90%, step: 10%, last: 150%}
        take: {rule: highest_weights, count: 15}
      weighting: {method: given}

amendments:
  - effective: 2012-06-01
    summary: A line needs a daily turnover of EUR 40 million, up from 20 million.
    changes:
      indices:
        LARGEST-50:
          base:
            selection:
              screens:
                Liquidity: {at_least: 40000000}
