"""The knapsack baseline, and the 0/1 knapsack problem behind it."""
