"""Runs the benchmark suites, prints their tables and writes them to BUILD/bench/results.csv.

usage: run.py BUILD [SUITE...]
"""

import csv
import os
import subprocess
import sys
from pathlib import Path

from suites import SUITES, Case

Row = dict[str, str]

COLUMNS = ["solver", "iterations", "residual", "setup_ms", "solve_ms", "apply_ms", "matmult_ms", "setup_vectors",
           "peak_vectors"]


def measure(build: Path, case: Case) -> list[Row]:
    solvers = "; ".join(f"{name}: {options}" for name, options in case.solvers.items())
    command = ["mpiexec", "-n", str(case.ranks), str(build / "bench" / "measure"), *case.problem.split(),
               "-solvers", solvers]
    environment = {**os.environ, "OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
    output = subprocess.run(command, env=environment, check=True, stdout=subprocess.PIPE, text=True).stdout
    return list(csv.DictReader(output.splitlines()))


def main(build: Path, names: list[str]) -> None:
    if unknown := set(names) - set(SUITES):
        sys.exit(f"No suite {', '.join(unknown)}; choose from {', '.join(SUITES)}")
    cases = [(name, case) for name in names or SUITES for case in SUITES[name]]
    path = build / "bench" / "results.csv"
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["suite", "problem", "ranks", *COLUMNS])
        for number, (name, case) in enumerate(cases, 1):
            print(f"\n[{number}/{len(cases)}] {name}: {case.problem} on {case.ranks} rank(s)", flush=True)
            print("".join(f"{column:>15}" for column in COLUMNS))
            for row in measure(build, case):
                print("".join(f"{row[column]:>15}" for column in COLUMNS), flush=True)
                writer.writerow([name, case.problem, case.ranks, *(row[column] for column in COLUMNS)])
    print(f"\nWrote {path}")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
