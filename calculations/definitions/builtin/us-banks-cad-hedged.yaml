format: 1
name: Equal Weight US Bank, CAD hedged
description: >-
  An index of equally weighted US banks as a Canadian investor sees it, with the US dollar sold one month forward.
readings:
  - Spot and forward are US dollars per Canadian dollar, or the hedge would double the exposure. Markets quote them the
    other way round, so both are inverted before they are interpolated.
  - The start date is the first roll. It uses the previous trading day's spot, and no adjustment for the day's move.
  - A trading day without its own underlying level, spot or forward is a market disruption and has no level. Section 3.3
    thus wins over section 1.4, which would use the last fixing.
  - A roll that is due on a disrupted day happens on the next day that has a level.
  - The guideline gives no live date. It is inferred from the first adjustment, which it puts in December 2015.

indices:
  SOLBKSCH:
    name: Equal Weight US Bank CAD Hedged
    isin: DE000SLA1WK4
    ticker: SOLBKSCH
    currency: CAD
    start: {date: 2010-03-19, level: 100}
    live: 2015-12-01
    calendar: {exchanges: [XNYS]}
    close: {time: "16:30", zone: America/New_York}
    intraday: {opens: "09:00", closes: "16:30", interval_seconds: 15}
    rounding: {fx: 6}
    restate_every_error: true
    base: {block: instrument, instrument: US-BANKS-2}
    overlays:
      - block: currency_hedge
        foreign_currency: USD
        roll: {day: last}
        missing_data: disrupt
        committee_after_days: 8
