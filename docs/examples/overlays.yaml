# yaml-language-server: $schema=../definition.schema.json
# Each overlay, on one basket of US shares. Runs on simulated data.
format: 1
name: Overlays
indices:
  US20:
    name: US 20 in dollars
    currency: USD
    start: {date: 2012-01-03, level: 100}
    calendar: {exchanges: [XNYS]}
    base:
      block: basket
      formula: standard
      return_type: gross
      selection: {method: list, name: EQUAL}
      weighting: {method: equal}

  US20-HEDGED:
    like: US20
    name: US 20 hedged into euros
    currency: EUR
    start: {date: 2012-01-31}
    base: {block: index, index: US20}
    overlays:
      - {block: currency_hedge, foreign_currency: USD}

  US20-EUR:
    like: US20-HEDGED
    name: US 20 in euros
    overlays:
      - {block: currency_conversion}

  US20-EXCESS:
    like: US20-EUR
    name: US 20 in euros, excess return
    base: {index: US20-EUR}
    overlays:
      - {block: excess_return, financing: {rate: EURIBOR3M}}

  US20-POINTS:
    like: US20-EXCESS
    name: US 20 in euros, less 3 points a year
    overlays:
      - {block: decrement, points: 3, year_days: 365}

  US20-X2:
    like: US20-EXCESS
    name: US 20 in euros, twice the daily return
    overlays:
      - {block: leverage, factor: 2, cash: {rate: EURIBOR3M, spread: 0.5%}}

  US20-SHORT:
    like: US20-EXCESS
    name: US 20 in euros, daily short
    overlays:
      - {block: leverage, factor: -1, cash: {rate: EURIBOR3M}, borrowing_fee: 0.4%}

  # It starts later, since it first watches its underlying for 61 days.
  US20-VOL10:
    like: US20-EXCESS
    name: US 20 in euros at 10% volatility, less 2% a year
    start: {date: 2012-05-01}
    overlays:
      - {block: volatility_control, target: 10%, max_exposure: 150%, windows: [20, 60], cash: {rate: EURIBOR3M}}
      - {block: decrement, fee: 2%}
