tables:
  crowded:
    algorithms: [general_ordering, greedy, improved]
    rows: [suite]
    columns: [algorithm]
    digits: 2
  crowded_full:
    rows: [suite, algorithm]
    value: [proven, mean, worst, seconds]
