"""Local searches for problems with constraints, or with whole-number variables."""
