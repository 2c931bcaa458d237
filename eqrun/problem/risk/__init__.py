"""Risk aversion as numbers: the branchings, who earns what in each branch, and the conditions that follow."""
