"""A first plan by insertion and better ones by annealing, compiled with Numba."""
