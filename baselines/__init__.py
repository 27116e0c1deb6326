"""What the paper's variants are measured against.

The names in `__all__` are the public interface. Submodules are private and may change.
"""

from baselines.knapsacks import knapsack

__all__ = ["knapsack"]
