import itertools
from dataclasses import replace

import mwfs
from mwfs.algorithms.progress import MOST_POINTS, ProgressLog, report_progress
from mwfs.model.solution import Progress
from tests.support.cases import clique


def test_only_the_improvements_of_the_outermost_algorithm_count():
    def inner(instance):
        report_progress(2.5)
        return [2]

    def outer(instance):
        for report in ((None, 6), (1, None), (1, 7), (0, 5), (2, None)):
            report_progress(*report)
        return replace(replace(mwfs.greedy, function=inner)(instance), upper_bound=4)

    solution = replace(mwfs.greedy, function=outer)(clique([1, 1, 1], [1, 2, 3]))
    assert [point[1:] for point in solution.progress] == [(1, 6), (1, 5), (2, 5), (3, 4)]
    assert solution.progress[-1].seconds == solution.seconds
    assert repr(solution) == "<Solution by greedy: 1 request, weight 3, feasible, upper bound 4>"


def test_a_bound_that_the_result_withdraws_is_withdrawn_from_the_progress():
    log = ProgressLog()
    log.add(1, 2, 3)
    assert log.ending_with(Progress(9, 4, None)) == ((1, 2, None), (9, 4, None))
    assert log.ending_with(Progress(9, 4, 5)) == ((1, 2, 5), (9, 4, 5))


def test_a_long_log_is_thinned_to_true_points_on_every_scale_of_time():
    log = ProgressLog()
    for step in range(1, 20_001):
        log.add(step / 1000, step)
    points = log.ending_with(Progress(30, 20_000, None))
    assert len(points) <= MOST_POINTS
    assert (points[0], points[-1]) == ((0.001, 1, None), (20, 20_000, None))
    assert all(seconds == weight / 1000 for seconds, weight, _ in points)
    assert all(b.weight <= 1.25 * a.weight + 1 for a, b in itertools.pairwise(points))
