# The preset channels, with the optimum of the better class as a further algorithm.
tables:
  loss:
    algorithms: [better_class, general_ordering, threshold_ordering, general_orientation,
      threshold_orientation]
    rows: [algorithm]
    columns: [channels]
    value: [geomean]
    digits: 2
