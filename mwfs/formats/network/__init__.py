"""From tables of links and nodes to a network, and from that to an instance."""
