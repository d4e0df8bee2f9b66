"""The solvers. `chain.solve` is the way in."""
