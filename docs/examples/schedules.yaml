# yaml-language-server: $schema=../definition.schema.json
# One basket under different calendars and schedules. Runs on simulated data.
format: 1
name: Schedules
indices:
  THIRD-FRIDAY:
    name: Reset on each quarter's third Friday
    currency: USD
    start: {date: 2012-01-04, level: 100}
    calendar: {exchanges: [XNYS]}
    base:
      block: basket
      formula: standard
      return_type: gross
      selection: {method: list, name: EQUAL}
      weighting: {method: equal}
      rebalance:
        review: {day: friday, nth: 3, months: [3, 6, 9, 12], if_closed: previous}

  BEFORE-MONTH-END:
    like: THIRD-FRIDAY
    name: Reset two days before each month's last business day
    base:
      rebalance:
        review: {day: last, offset: -2, nth: null, months: null, if_closed: null}

  FIXED-AHEAD:
    like: THIRD-FRIDAY
    name: Reviewed in May, fixed three days ahead, adopted on June's third Friday
    base:
      rebalance:
        review: {day: friday, nth: last, months: [5]}
        adopt_on: {day: friday, nth: 3, months: [6]}
        fix_days_before: 3

  JOINT-CALENDAR:
    like: THIRD-FRIDAY
    name: Calculated when New York and London are both open, with extra closures
    calendar:
      exchanges: [XNYS, XLON]
      closed_on: ["12-24", 2012-08-15]
