from baselines.optimum.bounds.clique_listing import overloaded_cliques

__all__ = ["overloaded_cliques"]
