# An outside index held to a volatility of 10%, with the rest in cash. An amendment changes the cash rate.
format: 1
name: Large Cap Risk Control
indices:
  LARGE-RC10:
    name: Large Cap Risk Control 10%
    currency: USD
    start: {date: 2019-07-11, level: 990.14}
    calendar: {exchanges: [XNYS]}
    base: {block: instrument, instrument: SPX}
    overlays:
      - block: volatility_control
        target: 10%
        windows: [20, 40]
        lag: 2
        cash: {rate: USDLIBOR3M}

amendments:
  - effective: 2021-12-21
    summary: Cash earns SOFR plus a fixed spread, in place of LIBOR.
    changes:
      indices:
        LARGE-RC10:
          overlays:
            volatility_control:
              cash: {rate: SOFR, spread: 0.13088%}
