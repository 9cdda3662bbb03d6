"""Runs benchmark suites, with progress, and writes each to BUILD/bench/<suite>.csv.

usage: run.py BUILD [SUITE...]
"""

import csv
import os
import subprocess
import sys
from pathlib import Path

from suites import SUITES, Case

Row = dict[str, str]


def measure(build: Path, case: Case) -> list[Row]:
    solvers = "; ".join(f"{name}: {options}" for name, options in case.solvers.items())
    command = ["mpiexec", "-n", str(case.ranks), str(build / "bench" / "measure"), *case.problem.split(),
               "-solvers", solvers]
    environment = {**os.environ, "OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
    output = subprocess.run(command, env=environment, check=True, stdout=subprocess.PIPE, text=True).stdout
    return [{"problem": case.label, "ranks": str(case.ranks), **row} for row in csv.DictReader(output.splitlines())]


def run_suite(build: Path, name: str) -> None:
    rows: list[Row] = []
    for number, case in enumerate(SUITES[name], 1):
        print(f"[{name} {number}/{len(SUITES[name])}] {case.problem} on {case.ranks} rank(s)", flush=True)
        for row in measure(build, case):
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
