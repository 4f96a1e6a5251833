# One share with its dividends reinvested, less a fixed synthetic dividend in index points.
format: 1
name: Single Share Decrement
indices:
  SHARE-AR:
    name: Single Share, less 0.95 points a year
    currency: EUR
    start: {date: 2015-01-02, level: 20.53}
    calendar: {priced: [ENGIE-TR], weekends: true}
    base: {block: instrument, instrument: ENGIE-TR}
    overlays:
      - {block: decrement, points: 0.95}
