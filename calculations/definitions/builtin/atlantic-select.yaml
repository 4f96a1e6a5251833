format: 1
name: Atlantic Select
description: >-
  The 25 European and American shares that give the highest dividend yield within a limit on volatility, with a basket of
  large, high-beta shares to short against them, and the two reference baskets behind both.
readings:
  - The review is at the quarter's end and the rebalance after it (sections 2.2 and 3.1), not the reverse (section 4).
  - The long basket has 25 names (section 3.1.1.2), not 20 (section 4).
  - The index is calculated on weekdays (section 4), not every day (section 1.4). Its start level is not given, and is
    taken as 100.
  - The guideline takes its universes from two other indices. Here they are the rows of the universe data whose listing
    country is eligible, so that data should hold those two indices' members. Ties go to the lower instrument id.
  - The short basket's percentiles widen until it has 20 names, although the guideline also mentions 19.
  - If the volatility limit can't be met even at 100%, the long and short baskets keep their shares, and the committee
    is told.
  - The guideline adopts the new shares of the long and short baskets unscaled, so the level steps on the next day by the
    two portfolios' difference over five days. The formula is followed, and each step is reported.
  - The short basket is a long position in the names to be shorted. It doesn't enter the main index.

indices:
  SOASE-EU:
    name: Atlantic Select Europe Reference Basket
    currency: EUR
    start: {date: 2003-10-07, level: 100}
    live: 2015-04-08
    calendar: {closed_on: ["01-01", "12-25"]}
    close: {time: "22:30", zone: Europe/Berlin}
    base:
      block: basket
      formula: standard
      return_type: price
      first_review: 2003-09-30
      selection:
        method: ranked
        screens:
          - name: Universe
            rule: one_of
            attribute: listing_country
            values: &europe [AT, BE, CH, DE, DK, ES, FI, FR, GB, GR, IE, IT, LU, NL, "NO", PT, SE]
        rank_by: free_float_cap_eur
        count: 200
      weighting: {method: attribute, attribute: free_float_cap_eur}
      rebalance:
        review: {day: last, months: [3, 6, 9, 12]}
        adopt_after_days: 5
        fix_days_before: 5

  SOASE-US:
    like: SOASE-EU
    name: Atlantic Select US Reference Basket
    currency: USD
    base:
      selection:
        screens:
          Universe: {values: [US]}
        count: 100

  SOASE:
    like: SOASE-EU
    name: Atlantic Select
    isin: DE000SLA0W98
    ticker: SOASE
    start: {date: 2005-01-07}
    base:
      first_review: 2004-12-31
      adoption: unscaled
      selection:
        method: optimised
        screens:
          - name: Universe
            rule: one_of
            attribute: listing_country
            values: [AT, BE, CH, DE, DK, ES, FI, FR, GB, GR, IE, IT, LU, NL, "NO", PT, SE, US]
        maximise: dividend_yield_pct
        max_weight: 5%
        returns: 250
        return_days: 3
        volatility_limit: {reference: SOASE-EU, returns: 121, first: 65%, step: 5%, last: 100%}
        negligible_weight: 0.01%
        take: {rule: highest_weights, count: 25}
      weighting: {method: equal}

  SOASE-SHORT:
    like: SOASE
    name: Atlantic Select Short Basket
    base:
      selection:
        take:
          rule: large_high_beta
          size: free_float_cap_eur
          top: 30%
          step: 1%
          at_least: 20
          benchmarks:
            - index: SOASE-US
              where: {attribute: listing_country, values: [US]}
            - index: SOASE-EU
              where: {attribute: listing_country, values: *europe}
              except_currencies: [GBP]
