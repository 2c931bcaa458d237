"""Risk aversion: who is averse, and in which branch of the tree each payment falls."""
