"""Proofs of optimality in exact arithmetic: the prover and the checker."""
