"""`exact`: logic-based Benders decomposition that always has a schedule and a bound to return."""

import math
from contextlib import suppress
from fractions import Fraction

import numpy as np

import mwfs
from baselines.certificate import Constraint
from baselines.optimum.feasibility.subproblem import Subproblem
from baselines.optimum.master.packing import Search
from baselines.optimum.master.problem import MasterProblem
from baselines.optimum.subinstance import OutOfTime, Subinstance
from mwfs import Instance, Schedule, Settings, Solution, clock
from mwfs.algorithms.progress import progress_reporter
from mwfs.arrays import Array, exact_integers
from mwfs.local_search.search import by_weight_per_demand, improve, served, step_budget
from mwfs.model.numbers import float_above
from mwfs.settings import Deadline
from mwfs.timetable.insertion import insert_greedily

# Seconds for each request: about what `improved` takes, and the least that the heuristics need.
_IMPROVING, _FALLING_BACK = 1e-3, 1.5e-4
_FALLING_BACK_PER_CONFLICT = 4e-6
_SECONDS_PER_STEP = 1e-9  # of `improved`, which takes more of them on a dense instance
# What these take, at most, in runs of `general_ordering`. Neither can be cut short.
_ORIENTATION_STEPS, _GREEDY_STEPS = 12, 3
_GRACE = 0.5  # seconds that they may run past the limit
_SMALL = 300  # requests on which every heuristic ends within the grace
# Shares of all requests. From the first, a component is worth a start from the local search. From
# the second, that search may as well be `improved` on the whole instance.
_LARGE_SHARE, _NEARLY_ALL = 0.25, 0.8
# On a saturated instance: the share of the time for the LP, and again for HiGHS's cuts. Then that
# of the long local search, if a solver can go on after it. It ends sooner at this effort.
_SHARE_FOR_A_BOUND, _SHARE_FOR_LONG_SEARCH, _LONG_EFFORT = 0.25, 0.7, 30
_FAR = Fraction(102, 100)  # bound over weight, below which branching may yet close the gap


@mwfs.algorithm(reads=("time_limit", "threads"))
def exact(instance: Instance, settings: Settings) -> Solution:
    """Find the optimum in continuous time, and prove it.

    The method is logic-based Benders decomposition. A master problem chooses the heaviest set that
    meets the clique constraints and the cuts found so far. A subproblem schedules that set, or
    returns a cut that excludes it.

    Parameters
    ----------
    instance : Instance
    time_limit : float, default 60
        Seconds. At the limit the result is the best schedule found, with a proven upper bound.
    threads : int, default 1
        Threads for the branch and cut of a hard master problem.

    Returns
    -------
    Solution
        Its status is optimal only if its weight equals `upper_bound` exactly. `proof` names the
        outside solvers that the bound rests on, and `trace` is the bound's `Certificate`.

    Notes
    -----
    The problem is NP-hard, so the running time can be exponential. It depends on how crowded the
    network is far more than on its size.

    Examples
    --------
    >>> ring = Instance.from_conflicts(["1/2"] * 5, 1, [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0)])
    >>> solution = exact(ring)
    >>> solution.weight, solution.upper_bound
    (4.0, 4.0)

    References
    ----------
    J. N. Hooker and G. Ottosson, Logic-based Benders decomposition, Mathematical Programming 96,
    2003.
    """
    benders = _Benders(instance, settings)
    benders.run()
    return benders.solution()


def _improving_seconds(instance: Instance) -> float:
    return max(_IMPROVING * len(instance), _SECONDS_PER_STEP * step_budget(instance))


def _reserve(instance: Instance, limit: float) -> float:
    """Seconds before the limit at which the heuristics run, if they have not run by then."""
    n, pairs = len(instance), len(instance.conflicts.indices) // 2
    improving = 0.3 + 2 * _improving_seconds(instance)
    ample = improving if improving <= limit / 2 else limit / 10
    return min(limit / 2, max(ample, _FALLING_BACK * n + _FALLING_BACK_PER_CONFLICT * pairs))


class _Benders:
    """The incumbent, and the master problem that bounds it. Weights are whole numbers here."""

    def __init__(self, instance: Instance, settings: Settings) -> None:
        limit = settings.time_limit
        self._limit = Deadline(limit)
        self._deadline = Deadline(limit - _reserve(instance, limit))
        # Most proofs end sooner than `improved` would, so it waits until one has not.
        self._patience = Deadline(0.2 + 2 * _IMPROVING * len(instance))
        units, scale = instance.weight_units
        common = int(np.gcd.reduce(units))
        self._instance, self._threads = instance, settings.threads
        self._unit = Fraction(common, scale)
        self._weights = exact_integers(units // common, int(units.sum()) // common)
        self._whole = Subinstance.of(instance)
        self._master = MasterProblem(self._whole, self._weights, Deadline(limit / 3))
        self._subproblem = Subproblem(self._whole)
        self._incumbent: Schedule | None = None
        self._selected, self._weight = np.zeros(len(instance), bool), 0
        self._has_fallen_back = self._has_tried_greedy = self._has_start = False
        self._has_searched_long = False
        self._report_progress = progress_reporter()

    @property
    def _proven(self) -> bool:
        return self._weight == self._master.bound

    def run(self) -> None:
        if self._master.is_saturated:
            self._bound_early()
        while not self._survives_refutation():
            self._report(self._weight)
            if not self._has_fallen_back and (self._deadline.passed or self._patience.passed):
                self._fall_back()
            elif self._is_far_from_proof() and not self._has_searched_long:
                left, share = self._deadline.remaining, _SHARE_FOR_LONG_SEARCH
                goes_on = self._master.is_within_reach(Deadline((1 - share) * left))
                self._search_long(share * left if goes_on else left)
            elif self._limit.passed or not self._iterate():
                self._master.tighten(Deadline(self._limit.remaining))
                break

    def _bound_early(self) -> None:
        """No proof is in sight, so the bound comes first, and then the heuristics."""
        master, limit = self._master, self._limit
        self._offer_filled(Schedule.of())
        master.separate(Deadline(_SHARE_FOR_A_BOUND * limit.remaining))
        master.learn(self._selected)
        self._report(self._weight)
        # The cuts must leave `improved` the time to finish, if it could.
        seconds, improving = (
            _SHARE_FOR_A_BOUND * limit.remaining,
            _improving_seconds(self._instance),
        )
        if improving <= limit.remaining:
            seconds = min(seconds, limit.remaining - 1.4 * improving)
        master.tighten_by_cuts(self._threads, Deadline(seconds))
        if len(self._instance) > _SMALL and master.weight < master.bound:
            self._find_start()

    def _is_far_from_proof(self) -> bool:
        master = self._master
        return master.is_saturated and self._has_start and master.bound > _FAR * self._weight

    def _report(self, weight: int) -> None:
        bound = float_above(self._master.bound * self._unit)
        self._report_progress(float(weight * self._unit), bound)

    def _survives_refutation(self) -> bool:
        """Whether the incumbent meets the bound, and still does once `greedy` has tested it."""
        if self._proven and not self._has_tried_greedy and not self._selected.all():
            self._has_tried_greedy = True
            self._offer(insert_greedily(self._instance, by_weight_per_demand(self._instance)))
        return self._proven

    def _most_of_the_time(self) -> Deadline:
        """What the master problem may take, so that its choice can still be scheduled."""
        remaining = self._deadline.remaining
        return Deadline(remaining - min(remaining / 4, 0.1 + _IMPROVING * len(self._instance) / 2))

    def _iterate(self) -> bool:
        """One round of master problem and subproblem. False if nothing is left to try."""
        master = self._master
        with suppress(OutOfTime):
            master.solve_quickly(self._threads, self._most_of_the_time())
            if master.weight > self._weight:
                self._schedule_choice()
            elif not self._proven:
                return self._search()
        return True

    def _search(self) -> bool:
        """Work on the open components, now that their choices have a schedule."""
        master, remaining = self._master, self._deadline.remaining
        master.learn(self._selected)
        if not self._has_start and master.share_of_next_search() > _LARGE_SHARE:
            self._find_start()
        elif not self._branch_and_check():
            if not self._has_fallen_back:
                self._fall_back()
            elif self._has_searched_long:
                return False
            else:
                master.tighten(Deadline(remaining / 2))
                self._search_long(self._most_of_the_time().remaining)
        return True

    def _find_start(self) -> None:
        items = self._master.open_requests()
        if len(items) > _NEARLY_ALL * len(self._instance):
            self._fall_back()
        else:
            self._search_locally(items, 1, self._deadline.remaining / 2)
        self._has_start = True

    def _search_long(self, seconds: float) -> None:
        self._has_searched_long = True
        self._search_locally(self._master.promising(), _LONG_EFFORT, seconds)

    def _search_locally(self, items: Array, effort: float, seconds: float) -> None:
        """The search of `improved`, on these requests alone."""
        if len(items):
            part, deadline = self._whole.subset(items).instance, Deadline(seconds)
            found = improve(part, effort=effort, deadline=deadline).schedule.renumbered(items)
            self._offer_filled(found)

    def _branch_and_check(self) -> bool:
        """Search a component, scheduling each better choice at once. False if none is in reach."""
        master, began, deadline = self._master, clock.now(), self._most_of_the_time()
        schedules: list[Schedule] = []
        cuts: list[Constraint] = []

        def go_on() -> bool:
            with suppress(OutOfTime):
                brief = Deadline(min(1, self._deadline.remaining / 2))
                verdict = self._subproblem.decide(np.flatnonzero(master.chosen), brief)
                if isinstance(verdict, Schedule):
                    schedules.append(verdict)
                    self._report(master.weight)
                else:
                    cuts.extend(verdict)
                    # A cut means starting again, which pays only if there is time to catch up.
                    return clock.now() - began > deadline.remaining
            return True

        search = Search.PROOF if self._has_start else Search.FULL
        if not master.search(search, self._threads, deadline, go_on):
            return False
        for schedule in schedules[-1:]:
            self._offer(schedule)
        master.add_cuts(cuts, self._deadline)
        return True

    def _schedule_choice(self) -> None:
        """Schedule the master's choice. Dropping requests until it fits finds cuts on the way."""
        master, remaining = self._master, self._deadline.remaining
        share = 1 / 2 if master.weight == master.bound else 1 / 6
        try:
            self._decide_choice(Deadline(share * remaining))
        except OutOfTime:
            wanted, brief = np.flatnonzero(master.chosen), Deadline(self._deadline.remaining / 3)
            self._offer_filled(self._subproblem.most_of(wanted, brief))
            if master.weight == master.bound:
                self._decide_choice(self._deadline)
            else:
                master.restart_from(self._selected)

    def _decide_choice(self, deadline: Deadline) -> None:
        master, decide = self._master, self._subproblem.decide
        while isinstance(verdict := decide(np.flatnonzero(master.chosen), deadline), list):
            master.add_cuts(verdict, deadline)
        self._offer_filled(verdict)

    def _flags(self, schedule: Schedule) -> Array:
        return np.bincount(schedule.requests, minlength=len(self._instance)) > 0

    def _offer(self, schedule: Schedule) -> None:
        selected = self._flags(schedule)
        self._master.learn(selected)
        if (weight := int(self._weights[selected].sum())) > self._weight:
            self._incumbent, self._selected, self._weight = schedule, selected, weight
            self._report(weight)

    def _offer_filled(self, schedule: Schedule) -> None:
        """Offer the schedule with all that can be added to it."""
        if self._weights[served(schedule)].sum() != self._master.bound:
            order = by_weight_per_demand(self._instance)
            schedule = insert_greedily(self._instance, order, schedule, self._limit)
        self._offer(schedule)

    def _fall_back(self) -> None:
        """Run the heuristics, and bound what has no bound yet. The proof then has the rest."""
        instance, master, limit = self._instance, self._master, self._limit
        self._has_fallen_back, self._deadline = True, limit
        latest = Deadline(limit.remaining + _GRACE)
        floor = mwfs.general_ordering(instance)
        self._offer(floor.schedule)
        step = floor.seconds if len(instance) > _SMALL else 0.0
        # On a saturated instance the local search gains from every moment.
        if _ORIENTATION_STEPS * step <= latest.remaining / (50 if master.is_saturated else 1):
            self._offer(mwfs.general_orientation(instance).schedule)
        if not self._proven and not master.is_within_reach(limit):
            master.tighten(Deadline(limit.remaining / 5))
        if self._proven or _GREEDY_STEPS * step > latest.remaining:
            return
        items, improving = master.open_requests(), _improving_seconds(instance)
        is_nearly_all = len(items) > _NEARLY_ALL * len(instance)
        share = 0.98 if master.is_saturated else 0.9
        seconds = max(share * limit.remaining, _GREEDY_STEPS * step, _GRACE / 10)
        self._has_start |= is_nearly_all
        if master.is_saturated and improving > limit.remaining:
            self._search_long(seconds)
        elif is_nearly_all or improving <= seconds:
            self._offer(mwfs.improved(instance, time_limit=seconds).schedule)
        elif len(items) > _LARGE_SHARE * len(instance):
            self._offer(mwfs.improved(instance, time_limit=seconds / 2).schedule)
        else:
            self._search_locally(items, 1, seconds / 2)

    def solution(self) -> Solution:
        weight, bound = float(self._weight * self._unit), self._master.bound
        # An unproven bound must not equal the weight as a float, which would read as optimal.
        above = max(float_above(bound * self._unit), math.nextafter(weight, math.inf))
        return Solution(
            np.flatnonzero(self._selected),
            self._incumbent or Schedule.of(),
            upper_bound=weight if self._proven else above,
            complete=self._proven,
            trace=self._master.certificate(self._unit),
            proof=self._master.solvers(),
        )
