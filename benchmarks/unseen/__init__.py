"""find_optima on generated problems, beside its peers. Run `python -m benchmarks.unseen --help`."""
