"""The true optimum in continuous time, and the shortest schedule of a set (docs/exact.md).

`solver` alternates between two halves. `relaxation` chooses the heaviest set that breaks no known
row, with `elimination` or `branching`. `scheduling` finds that set's schedule or a new row, with
`slots` and `columns`. `shortest` uses the second half alone.
"""
