"""Each way to answer a question agrees with enumeration, on short numbers and on long ones."""

from concurrent.futures import ThreadPoolExecutor
from itertools import combinations
from random import Random

import pytest

from baselines.confirmation import solvers
from baselines.confirmation.branch_and_bound import branch_and_bound
from baselines.confirmation.program import Inequality, PackingProgram, Question
from mwfs import clock
from mwfs.settings import Deadline


def drawn_program(seed, size_digits, value_digits):
    """Limits are sums of sizes, give or take 1, and values nearly tie: the last digit decides."""
    random, items = Random(seed), range(0, 24, 3)
    rows = []
    for _ in range(random.randint(1, 4)):
        sizes = {item: random.randint(1, 10**size_digits) for item in random.sample(items, 5)}
        rows.append(Inequality(sizes, sum(list(sizes.values())[:2]) - random.randint(0, 1)))
    unit = random.randint(1, 10**value_digits)
    values = {item: unit * random.randint(1, 2) + random.randint(0, 3) for item in items}
    return PackingProgram(values, rows)


def best_value(program):
    subsets = (set(each) for size in range(9) for each in combinations(program.values, size))
    return max(program.value(subset) for subset in subsets if program.admits(subset))


@pytest.mark.parametrize("digits", [(2, 2), (4, 4), (9, 1), (1, 9), (16, 16), (400, 400)])
def test_they_agree_with_enumeration(digits):
    for seed in range(10):
        program = drawn_program(seed, *digits)
        best = best_value(program)
        true, false = Question(program, best, best), Question(program, 0, best - 1)
        assert branch_and_bound(true, Deadline(60)) is None
        assert program.value(branch_and_bound(false, Deadline(60))) == best
        for solver in (solvers.by_cpsat, solvers.by_highs):
            for question in (true, false):
                reply = solver(question, Deadline(60))
                assert program.admits(reply.chosen)
                assert program.value(reply.chosen) == best
                assert reply.finished or question is false


def test_cpsat_is_shown_no_row_that_adds_up_past_its_safe_range(monkeypatch):
    cp_model, shown = solvers.library(), []
    solve = cp_model.CpSolver.solve

    def recorded(solver, model):
        shown.extend(sum(map(abs, row.linear.coeffs)) for row in model.proto.constraints)
        shown.append(sum(map(abs, model.proto.objective.coeffs)))
        return solve(solver, model)

    monkeypatch.setattr(cp_model.CpSolver, "solve", recorded)
    sizes = {item: 2**26 + item for item in range(100)}
    program = PackingProgram(sizes, [Inequality(sizes, 2**27 + 1)])
    reply = solvers.by_cpsat(Question(program, 2**27 + 1, 2**27 + 1), Deadline(60))
    assert reply == solvers.Reply(frozenset({0, 1}), finished=True)
    assert 0 < max(shown) < 2**31


def test_highs_is_shown_only_small_numbers_and_settles_near_ties_among_many_items(monkeypatch):
    """The LP is most of an item above the optimum here, so branching alone takes very long."""
    build, shown = solvers.linear_program, []

    def recorded(uppers, objective, rows):
        shown.extend(abs(size) for terms, _ in [(objective, 0), *rows] for size in terms.values())
        return build(uppers, objective, rows)

    monkeypatch.setattr(solvers, "linear_program", recorded)
    values = {item: 10**15 + item % 4 for item in range(100)}
    program = PackingProgram(values, [Inequality({item: 21 + item % 3 for item in values}, 100)])
    best = 4 * (10**15 + 3)
    reply = solvers.by_highs(Question(program, best, best), Deadline(60))
    assert (program.value(reply.chosen), reply.finished) == (best, True)
    assert 0 < max(shown) <= 10**5


def test_highs_keeps_to_one_thread_and_gets_no_start(monkeypatch):
    highspy, threads = clock.imported("highspy"), []
    run = highspy.Highs.run

    def recorded(highs):
        threads.append(highs.getOptionValue("threads")[1])
        return run(highs)

    monkeypatch.setattr(highspy.Highs, "run", recorded)
    monkeypatch.setattr(highspy.Highs, "setSolution", None)
    program = drawn_program(0, 2, 2)
    question = Question(program, *[best_value(program)] * 2)
    assert solvers.by_highs(question, Deadline(60)).finished
    assert branch_and_bound(question, Deadline(60)) is None
    assert len(threads) > 1
    assert set(threads) == {1}


def test_highs_works_on_a_thread_that_has_a_larger_pool():
    program = drawn_program(0, 2, 2)
    best = best_value(program)

    def after_a_users_own_solve():
        own = solvers.linear_program([1], {0: 1}, [])
        own.setOptionValue("threads", 2)
        own.run()
        assert solvers.by_highs(Question(program, best, best), Deadline(60)).finished
        return branch_and_bound(Question(program, 0, best - 1), Deadline(60))

    with ThreadPoolExecutor(1) as pool:
        assert program.value(pool.submit(after_a_users_own_solve).result()) == best
