tables:
  orderings:
    rows: [algorithm]
    value: [mean+-ci, worst, mu]
