tables:
  saturated:
    algorithms: [general_ordering, improved, exact]
    rows: [suite]
    columns: [algorithm]
    digits: 2
figures:
  progress:
    kind: progress
    algorithms: [greedy, improved, exact]
    size: 5x2.6
