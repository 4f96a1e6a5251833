format: 1
name: H2O Fixed Income
description: >-
  Two bond funds and their side pockets, with exposure held to a volatility of 7%. What is not invested earns
  three-month Euribor.
readings:
  - The volatility leaves out the newest return. The basket and the index start exactly the 22 calculation days apart
    that this needs.
  - On the day of the split, a parent's previous NAV is first multiplied by its share of the pair. The split is then
    neither a loss nor volatility.
  - Weights stay constant between a side pocket's payouts. A payout counts in that day's return, and the pair's weight is
    then shared out again in proportion to the two NAVs.
  - The guideline's second footnote swaps two ISINs. Its main table is right.
  - A calculation day is a weekday on which both parent funds have a NAV, also before the split. The guideline gives no
    closing time, so that and the cut-off are ours.
  - Section 4.6 lists the fund disruption events that the administrator may confirm, date and answer with an amendment.

indices:
  SOH2O7RC:
    name: H2O Fixed Income 7% RC
    isin: DE000SLA9YM9
    ticker: SOH2O7RC
    currency: EUR
    start: {date: 2019-02-13, level: 100}
    live: 2020-01-31
    calendar: {priced: [FR0013393329, FR0013393188]}
    close: {time: "22:00", zone: Europe/Berlin, cut_off_hours: 72}
    base:
      block: fund_basket
      volatility_from: parents
      minimum_size: {amount: 50000000, currency: CHF}
      funds:
        - instrument: FR0013393329
          weight: 20%
          side_pocket: {instrument: FR0013536109, split_date: 2020-10-13, weight: 4.5444011%}
        - instrument: FR0013393188
          weight: 80%
          side_pocket: {instrument: FR0013535077, split_date: 2020-10-13, weight: 6.899693%}
    overlays:
      - block: volatility_control
        target: 7%
        windows: [20]
        days_per_year: 260
        divide_by: n-1
        skip_returns: 1
        cash: {rate: EURIBOR3M}
        fee: 1%
