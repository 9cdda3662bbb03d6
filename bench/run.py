"""Runs benchmark suites, with progress, and writes each to BUILD/bench/<suite>.csv.

usage: run.py BUILD [SUITE...]
"""

import csv
import os
import subprocess
import sys
from pathlib import Path

from results import Result
from suites import SUITES, Case

MOST_RUNS = 3
ENOUGH_SECONDS = 2.5


def measure(build: Path, case: Case, solver: str) -> Result:
    """The fastest of a few runs, each in a process of its own."""
    command = ["mpiexec", "-n", str(case.ranks), str(build / "bench" / "measure"), *case.problem.split(),
               *case.solvers[solver].split()]
    environment = {**os.environ, "OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
    runs: list[Result] = []
    while len(runs) < MOST_RUNS and sum(run.seconds for run in runs) < ENOUGH_SECONDS:
        output = subprocess.run(command, env=environment, check=True, stdout=subprocess.PIPE, text=True).stdout
        runs.append(Result({"problem": case.label, "ranks": str(case.ranks), "solver": solver,
                            **next(csv.DictReader(output.splitlines()))}))
    return min(runs, key=lambda run: run.seconds)


def run_suite(build: Path, name: str) -> None:
    rows: list[dict[str, str]] = []
    for number, case in enumerate(SUITES[name], 1):
        print(f"[{name} {number}/{len(SUITES[name])}] {case.problem} on {case.ranks} rank(s)", flush=True)
        for solver in case.solvers:
            row = measure(build, case, solver).row
            print(f"  {row['solver']:<16}{row['iterations']:>6} iterations  residual {row['residual']}"
                  f"{row['setup_ms']:>9} +{row['solve_ms']:>9} ms", flush=True)
            rows.append(row)
    with (build / "bench" / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def main(build: Path, names: list[str]) -> None:
    if unknown := set(names) - set(SUITES):
        sys.exit(f"No suite {', '.join(unknown)}; choose from {', '.join(SUITES)}")
    for name in names or SUITES:
        run_suite(build, name)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
