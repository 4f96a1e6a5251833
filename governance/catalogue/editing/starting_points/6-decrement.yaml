# Decrement
# Another index of this site, less a fixed percentage or number of points a year.
format: 1
name: New Decrement
indices:
  NEW-DECREMENT:
    name: New Decrement
    currency: USD
    start: {date: 2024-01-02, level: 1000}
    base: {block: index, index: UNDERLYING}
    overlays:
      - {block: decrement, fee: 5%, year_days: 365}
