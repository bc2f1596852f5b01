"""The problem, and its formulations as solver-neutral rows."""
