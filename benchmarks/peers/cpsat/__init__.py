"""A CP-SAT model of a line from its origin, without manipulator or prices."""
