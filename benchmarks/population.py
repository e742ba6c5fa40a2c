"""Time and peak memory of `kbbbc analyze` on the largest files that it takes.

python -m benchmarks.population
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.harness import machine

ALLOWED_MEGABYTES = 600
COMMAND = [sys.executable, "-c", "from kbbbc_core.cli import main; main()", "analyze"]


def main() -> None:
    print(machine())
    rng = np.random.default_rng(0)
    for rows, d in ((20_000, 2), (200_000, 2), (200_000, 9)):
        x = rng.random((12, d))[rng.integers(12, size=rows)] + 1e-3 * rng.normal(size=(rows, d))
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "population.csv")
            header = ",".join([*(f"x{i}" for i in range(1, d + 1)), "cost"])
            table = np.column_stack([x, rng.random(rows)])
            np.savetxt(file, table, "%.6f", ",", header=header, comments="")
            started = time.perf_counter()
            process = subprocess.Popen(
                [*COMMAND, file], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
            )
            peak = os.wait4(process.pid, 0)[2].ru_maxrss * 1024 / 1e6
            verdict = process.communicate()[0].decode().splitlines()[-1]
            seconds = time.perf_counter() - started
            print(
                f"d = {d}, {file.stat().st_size / 1e6:.0f} MB: {seconds:.1f} s, "
                f"peak {peak:.0f} MB, {peak / ALLOWED_MEGABYTES:.2f} of the limit. {verdict}"
            )


if __name__ == "__main__":
    main()
