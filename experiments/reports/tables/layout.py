"""Which keys run down a table's side and across its top, and where each group's numbers go."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import pandas as pd

from experiments.reports.analysis.keys import group_numbers, is_algorithm_parameter, repeated_along
from experiments.reports.analysis.runs import Runs


@dataclass(frozen=True)
class Layout:
    """`algorithm` is among the rows or the columns."""

    rows: tuple[str, ...]
    columns: tuple[str, ...] = ()

    @classmethod
    def of(cls, runs: Runs, rows: Sequence[str] = (), columns: Sequence[str] = ()) -> Self:
        usual = (*runs.configuration_keys, "algorithm", *runs.tuned)
        down = tuple(rows or (key for key in usual if key not in columns))
        return cls(down if "algorithm" in (*down, *columns) else (*down, "algorithm"), (*columns,))

    @property
    def keys(self) -> list[str]:
        return [*self.rows, *self.columns]

    @property
    def variant_keys(self) -> list[str]:
        """`algorithm`, and the parameters on its side, which tell its variants apart."""
        side = self.rows if "algorithm" in self.rows else self.columns
        return [key for key in side if key == "algorithm" or is_algorithm_parameter(key)]

    @property
    def crossing_keys(self) -> list[str]:
        """The parameters on the other side, along which an algorithm may lack a value."""
        return [k for k in self.keys if is_algorithm_parameter(k) and k not in self.variant_keys]

    def place(self, statistics: pd.DataFrame) -> pd.DataFrame:
        """The groups with their row `down` and their column `across`.

        A group of an algorithm that lacks a crossing parameter stands under each of its values.
        """
        for key in self.crossing_keys:
            statistics = repeated_along(statistics, key)
        return statistics.assign(
            down=group_numbers(statistics, self.rows),
            across=group_numbers(statistics, self.columns),
        )
