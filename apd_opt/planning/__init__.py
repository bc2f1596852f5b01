"""The questions that users ask, each answered with the solvers and the prover."""
