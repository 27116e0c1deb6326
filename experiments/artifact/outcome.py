"""What a check of a study found."""

from collections import Counter
from dataclasses import dataclass, field


@dataclass
class CheckOutcome:
    """The counters count things by what they are, such as "schedules"."""

    differences: list[str] = field(default_factory=list)  # each starts with its row or its file
    checked: Counter[str] = field(default_factory=Counter)
    unchecked: Counter[str] = field(default_factory=Counter)

    def include(self, other: "CheckOutcome") -> None:
        self.differences += other.differences
        self.checked.update(other.checked)
        self.unchecked.update(other.unchecked)
