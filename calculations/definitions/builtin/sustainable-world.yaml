format: 1
name: Sustainable World Equity
description: >-
  The 250 largest companies of developed markets that pass a sustainability screen, equally weighted once a year, with at
  most 100 from one region.
readings:
  - The start level is 2,500, although the guideline's divisor formula says 100.
  - The first composition is the selection of 28 February 2013, equally weighted at the start date's close, with a
    divisor of 1.
  - A line that was spun off is no member. It leaves at the next adjustment, as do frozen and insolvent lines, and none
    of them is replaced until March.
  - A region is capped if its limit makes the ranking pass over one of its names. The buffer then applies within that
    region, and to the other regions as one group. Ties go to the lower instrument id.
  - An adjustment waits for a day on which the exchanges of all members and newcomers are open. An early close counts as
    open, although the guideline's definition of a trading day leaves such days out.
  - Before 25 August 2017, only the liquidity screen differs. The same schedule of reviews applies from the start.

indices:
  TSWEPR:
    name: Sustainable World Equity PR
    isin: DE000SLA3SY9
    ticker: TSWE
    currency: EUR
    start: {date: 2013-04-22, level: 2500}
    live: 2013-04-22
    decimals: 3
    close: {time: "22:30", zone: Europe/Berlin}
    intraday: {opens: "09:00", closes: "22:30", interval_seconds: 15}
    base:
      block: basket
      formula: divisor
      return_type: price
      exits: freeze
      first_review: 2013-02-28
      selection:
        method: ranked
        screens:
          - name: Region
            rule: one_of
            attribute: listing_country
            values: [CA, US, AU, HK, JP, KR, NZ, SG, AT, BE, CH, DE, DK, ES, FI, FR, GB, IE, IT, LU, NL, "NO", PT, SE]
          - name: Security type
            rule: one_of
            attribute: security_type
            values: [ordinary, preferred, depositary_receipt]
          - {name: No limited partnership, rule: is_no, attribute: limited_partnership}
          - {name: Liquidity, rule: keep_highest, attribute: adv_6m_eur, count: 1000}
          - name: Hong Kong revenue
            rule: range
            attribute: revenue_outside_pct
            at_most: 75
            if_empty: keep
            only_where: {attribute: listing_country, values: [HK]}
          - {name: One line per company, rule: one_per_company, attribute: adv_6m_eur}
          - {name: Sustainability, rule: is_yes, attribute: esg_pass}
          - {name: No cluster munitions, rule: is_no, attribute: cluster_munitions}
          - {name: Global Compact, rule: drop_lowest, attribute: ungc_score, count: 5}
        rank_by: free_float_cap_eur
        count: 250
        buffer: {enter_within: 80%, stay_within: 120%}
        group_limit:
          attribute: listing_country
          at_most: 100
          groups:
            - {name: North America, values: [CA, US]}
            - {name: Asia Pacific, values: [AU, HK, JP, KR, NZ, SG]}
            - {name: Europe, values: [AT, BE, CH, DE, DK, ES, FI, FR, GB, IE, IT, LU, NL, "NO", PT, SE]}
      weighting: {method: equal}
      rebalance:
        review: {day: last, months: [2]}
        adopt_on: {day: tuesday, nth: 4, months: [3]}
        wait_for_exchanges: true
        fix_days_before: 5
      replacements:
        leave_on: [Sustainability, No cluster munitions, Global Compact]
        schedule:
          review: {day: last, months: [5, 8, 11]}
          adopt_on: {day: tuesday, nth: 3, months: [6, 9, 12]}
          wait_for_exchanges: true

  TSWENTR:
    like: TSWEPR
    name: Sustainable World Equity NTR
    isin: DE000SLA3SZ6
    ticker: TSWENTR
    base: {return_type: net}

  TSWEGTR:
    like: TSWEPR
    name: Sustainable World Equity GTR
    isin: DE000SLA3V47
    ticker: TTMTTSWE
    base: {return_type: gross}

amendments:
  - effective: 2017-08-25
    summary: A line needs a daily turnover of EUR 25 million, and no longer a place among the 1,000 most traded.
    changes:
      indices:
        TSWEPR:
          base:
            selection:
              screens:
                Liquidity: {name: Liquidity, rule: range, attribute: adv_6m_eur, at_least: 25000000}
