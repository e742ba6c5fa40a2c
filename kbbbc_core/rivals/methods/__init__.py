"""Run a method that a user has written as a generator `method(f, bounds, rng)`."""
