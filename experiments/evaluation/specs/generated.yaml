# The presets channels, interference, demands, density and sizes together.
tables:
  overall:
    rows: [algorithm]
    value: [instances, mean+-ci, median, worst, optimal, mu, bound, section_6, used, seconds]
    width: page
  orientation:
    kind: comparison
    algorithms: [light_ordering, light_orientation, heavy_ordering, heavy_orientation,
      general_ordering, general_orientation]
    width: page
  beyond:
    algorithms: [general_ordering, general_orientation, threshold_ordering, threshold_orientation,
      knapsack, greedy, improved, exact]
    rows: [algorithm]
    value: [mean+-ci, worst, optimal, seconds]
figures:
  overview:
    kind: ranges
    algorithms: [light_ordering, light_orientation, heavy_ordering, heavy_orientation,
      general_ordering, general_orientation, threshold_ordering, threshold_orientation, knapsack,
      greedy, improved]
    size: 7x3.6
  profile:
    kind: profile
    size: page
