"""The master problem of both decompositions: a selection under the constraints found so far."""

import numpy as np

from mwfs.arrays import Array
from mwfs.local_search.constraints import no_constraints, reindex
from mwfs.local_search.cooling import temperature_scales
from mwfs.local_search.selection import Annealer, anneal, no_exchanges
from mwfs.local_search.separation import clique_scratch, separate
from mwfs.local_search.slot_table import SlotTable


class Master:
    """Proposes `exchanges` for an incumbent selection of the table's requests."""

    def __init__(self, table: SlotTable, weights: Array, room: int, random: Array) -> None:
        self._table, self._random = table, random
        self.knapsacks = no_constraints(table.sizes, weights.copy(), room)
        self.exchanges = no_exchanges(self.knapsacks)
        self._scratch = clique_scratch(len(weights))
        self._annealer = Annealer(
            scales=temperature_scales(table.graph, weights),
            waits=np.zeros(len(weights), np.uint8),
            order=np.argsort(-weights, kind="stable"),
        )

    def anneal(
        self, incumbent: Array, temperature: float, broken: float, passes: int, most_steps: int
    ) -> tuple[int, int]:
        """Anneal until there are exchanges that gain weight. Returns how many, and the steps."""
        start = self.knapsacks.chosen
        return self._propose(incumbent, start, passes, temperature, broken, most_steps)

    def mend(self, selection: Array, passes: int) -> int:
        """Make `exchanges.chosen` a selection near this one that meets the constraints."""
        return self._propose(selection, selection, passes, 0.0, 0.0, 1)[1]

    def separate(self, additions: Array, most_steps: int) -> int:
        """Take from `exchanges.chosen` the additions that overload a clique, or get no turn."""
        t, chosen = self._table, self.exchanges.chosen
        problem = (t.graph, len(t.shared), t.channels, self.knapsacks)
        return separate(*problem, chosen, additions, self._scratch, most_steps, self._random)

    def additions(self, count: int) -> Array:
        """The requests that the first `count` exchanges bring in."""
        changed = self.exchanges.requests[: self.exchanges.starts[count]]
        return changed[self.exchanges.chosen[changed]]

    def _propose(
        self, incumbent: Array, start: Array, passes: int, *stage: float
    ) -> tuple[int, int]:
        k = self.knapsacks
        indexing = reindex(k) if k.counts[0] != k.counts[1] else 0
        state = (k, self._annealer, self.exchanges, incumbent, start, passes)
        count, steps = anneal(*state, stage[0], stage[1], int(stage[2]), self._random)
        return count, indexing + steps
