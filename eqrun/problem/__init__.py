"""The one problem type that every method solves: sparse matrices, a mapping, labels and a certificate."""
