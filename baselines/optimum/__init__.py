"""The true optimum in continuous time, and the shortest schedule of a set (docs/exact.md).

`solver` runs a logic-based Benders decomposition. `reductions` shrinks and splits the instance, and
`bounds` finds its cliques. `master` chooses the heaviest set that meets the known constraints, by
`special_cases` or an outside solver. `feasibility` finds that set's schedule or a new cut.
"""
