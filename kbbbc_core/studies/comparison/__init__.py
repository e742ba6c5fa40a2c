"""Which algorithm of a study is better: the statistics, and the tables and figures for a paper."""
