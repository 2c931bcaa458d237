"""`eqrun merger`: a merged market beside the market before it, and remedies."""
