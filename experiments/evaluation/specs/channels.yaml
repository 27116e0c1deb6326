tables:
  channels:
    columns: [channels]
    width: page
figures:
  ratio_by_channels:
    x: channels
    algorithms: [general_ordering, general_orientation, threshold_ordering, threshold_orientation,
      greedy, improved]
    size: page
