# The real networks together, each under its name in the column network.
tables:
  networks:
    algorithms: [general_ordering, greedy, improved]
    rows: [network, channels]
    columns: [algorithm]
  networks_full:
    rows: [network, channels, algorithm]
    value: [proven, mean, worst, seconds]
