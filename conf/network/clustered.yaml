name: clustered
density: 1.0 # nodes per unit area
link_length: 1.0 # requests are drawn among the pairs of nodes at most this far apart
cluster_size: 10
cluster_radius: 0.5 # the standard deviation around a centre
