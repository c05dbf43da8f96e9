"""Sparse Cholesky factors with a Schur complement, which no library offers as a wheel."""
