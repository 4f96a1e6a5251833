format: 1
name: Post-Pandemic World
description: >-
  Ten companies that are expected to gain from lasting changes in how people live and work, equally weighted, with
  their exposure scaled each day to a volatility of 12%.
readings:
  - The start date, written 06/10/2015, is 6 October. The basket starts 61 calculation days earlier, which is the least
    that the volatility formula needs.
  - What the guideline calls a performance fee is the flat running fee of its formula.
  - A day on which an exchange closes early counts as open.
  - Toronto is not among the exchanges that decide a calculation day, so Shopify's last close counts when it is shut.
  - The guideline offers this index on request only, so its levels and those of its basket are for licensed clients.
  - Three-month USD LIBOR ended on 30 June 2023, and the guideline names no successor. Later levels need an amendment.

indices:
  SOLPPW-NTR:
    name: Post-Pandemic World Basket NTR
    currency: USD
    start: {date: 2015-07-06, level: 100}
    live: 2020-08-08
    access: restricted
    calendar: {exchanges: [XNYS, XTKS, XAMS, XETR]}
    close: {time: "22:50", zone: Europe/Berlin}
    rounding: {prices: 6, fx: 6}
    base:
      block: basket
      formula: standard
      return_type: net
      selection:
        method: fixed
        components:
          - instrument: ISRG.OQ
          - instrument: PHG.AS
          - instrument: GRMN.OQ
          - instrument: 7309.T
          - instrument: 7974.T
          - instrument: AMZN.OQ
          - instrument: SHOP.TO
          - instrument: PYPL.OQ
          - instrument: MSFT.OQ
          - instrument: SAPG.DE
      weighting: {method: equal}
      rebalance:
        review: {day: every}

  SOLPPW:
    like: SOLPPW-NTR
    name: Post-Pandemic World 12% Volatility Target
    isin: DE000SL0A6Q6
    ticker: SOLPPW
    start: {date: 2015-10-06}
    intraday: {opens: "01:00", closes: "22:50", interval_seconds: 15}
    base: {block: index, index: SOLPPW-NTR}
    overlays:
      - block: volatility_control
        target: 12%
        max_exposure: 150%
        windows: [20, 60]
        financing: {rate: USDLIBOR3M, ends_on: 2023-06-30}
        fee: 3.5%
