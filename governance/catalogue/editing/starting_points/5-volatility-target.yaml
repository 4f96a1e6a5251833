# Volatility target
# Another index of this site, with its exposure set each day to aim at a volatility.
format: 1
name: New Volatility Target
indices:
  NEW-TARGET:
    name: New Volatility Target
    currency: USD
    start: {date: 2024-01-02, level: 1000}
    base: {block: index, index: UNDERLYING}
    overlays:
      - {block: volatility_control, target: 10%, windows: [20, 60]}
