"""Rewrites the tables and plots of the performance page for the suites that have been run.

usage: report.py BUILD DOCS
"""

import math
import statistics
import sys
from collections.abc import Callable
from pathlib import Path

from plots import plot_growth, plot_race
from results import Problems, Result, load, replace_section, table
from suites import CONVECTION_TOLERANCES

OURS = "gridcg+dric"


def fastest_peer(solvers: dict[str, Result]) -> Result:
    return min((result for name, result in solvers.items() if name != OURS and result.converged()),
               key=lambda result: result.seconds)


def race(problems: Problems) -> str:
    peers = list(dict.fromkeys(name for solvers in problems.values() for name in solvers if name != OURS))
    ratios = [fastest_peer(solvers).seconds / solvers[OURS].seconds for solvers in problems.values()]
    rows = [[problem, f"{solvers[OURS]['iterations']:.0f}", f"{solvers[OURS]['setup_ms'] / 1e3:.2f}",
             f"**{solvers[OURS].time()}**", *(solvers[name].time() if name in solvers else "" for name in peers),
             f"**{ratio:.1f}**"] for ((problem, _), solvers), ratio in zip(problems.items(), ratios)]
    return (table(["Problem", "Our iterations", "Our set-up", "Ours", *peers, "Lead"], rows) +
            f"\nLead over the fastest peer of each problem: {statistics.geometric_mean(ratios):.2f} in geometric mean, "
            f"and at least {min(ratios):.2f}.\n")


def bandwidth(problems: Problems) -> str:
    rows = []
    for (problem, _), solvers in problems.items():
        ours, axes = solvers[OURS], 3 if "³" in problem else 2
        if not problem.startswith("smooth"):
            continue
        # Bytes per unknown and iteration, without the reads that a write to a new cache line causes.
        passes = {"direction_ms": 8 * (7 + axes), "residual_ms": 24, "sweeps_ms": 44 + 8 * axes}
        passes["solve_ms"] = sum(passes.values())
        shares = [size * ours["unknowns"] * ours["iterations"] / ours[column] / 1e6 / ours["triad_gbs"]
                  for column, size in passes.items()]
        rows.append([problem, f"{ours['triad_gbs']:.0f}", *(f"{share:.0%}" for share in shares),
                     *(f"{solvers[name]['peak_vectors']:.1f}" for name in [OURS, "hypre", "hypre HMIS"])])
    return table(["Problem", "Triad, GB/s", "Direction and product", "Residual", "Sweeps", "Whole solve",
                  "Our vectors", "hypre's", "hypre HMIS's"], rows)


def subdomains(problems: Problems) -> str:
    solvers = next(iter(problems.values()))
    counts = [name for name in solvers if name.isdigit()]
    step = solvers["1"]["solve_ms"] / solvers["1"]["iterations"]

    def modelled(count: str) -> list[str]:
        ranks = int(count)
        levels = math.ceil(math.log(1024 ** 2 * ranks / 36 / 1500, 16))  # of Chebyshev steps
        # A product and a pair of sweeps wait for their neighbours five times.
        waits = 0 if ranks == 1 else round(5 * sum(7 ** level for level in range(levels + 1)) +
                                           (3 + 7 ** levels) * math.log2(ranks))
        return [str(waits), f"{solvers[count]['iterations'] * (step + waits * 2e-3) / 1e3:.2f}"]

    return table(["Subdomains", "Iterations", "Without the coarse level", "Model: waits per iteration",
                  "Model: seconds per solve"],
                 [[count, f"{solvers[count]['iterations']:.0f}", f"{solvers[count + ' plain']['iterations']:.0f}",
                   *modelled(count)] for count in counts])


def details(problems: Problems) -> str:
    """For solvers that are stopped early, the time is that of the iterations shown."""
    return table(["Problem", "Ranks", "Solver", "Iterations", "Residual", "Set-up, ms", "Next set-up, ms", "Solve, ms",
                  "Apply, ms", "MatMult, ms", "Peak vectors"],
                 [[problem, ranks, name, f"{r['iterations']:.0f}", f"{r['residual']:.0e}", f"{r['setup_ms']:.0f}",
                   f"{r['next_setup_ms']:.0f}" if r["next_setup_ms"] else "", f"{r['solve_ms']:.0f}",
                   f"{r['apply_ms']:.2f}", f"{r['matmult_ms']:.2f}", f"{r['peak_vectors']:.1f}"]
                  for (problem, ranks), solvers in problems.items() for name, r in solvers.items()])


def convection(problems: Problems) -> str:
    def cell(problem: str, result: Result) -> str:
        solved = result.converged(CONVECTION_TOLERANCES[problem])
        return f"{result.seconds:.2f} ({result['iterations']:.0f})" if solved else "not solved"

    return table(["Problem", *next(iter(problems.values()))],
                 [[problem, *(cell(problem, result) for result in solvers.values())]
                  for (problem, _), solvers in problems.items()])


# Section, suite, and how to write it.
SECTIONS: list[tuple[str, str, Callable[[Problems], str]]] = [
    ("one rank", "diffusion", race), ("two ranks", "diffusion2", race), ("other media", "other_media", race),
    ("bandwidth", "diffusion", bandwidth), ("growth", "growth", race), ("subdomains", "subdomains", subdomains),
    ("convection", "convection", convection),
    *((suite, suite, details) for suite in ["sadi", "factorizations", "kaczmarz", "review"]),
]


def main(build: Path, docs: Path) -> None:
    for section, suite, write in SECTIONS:
        if problems := load(build, suite):
            replace_section(docs / "performance.md", section, write(problems))
    if problems := load(build, "diffusion"):
        plot_race({problem: (solvers[OURS], fastest_peer(solvers)) for (problem, _), solvers in problems.items()},
                  docs / "img" / "race.png")
    if problems := load(build, "growth"):
        plot_growth(problems, docs / "img" / "growth.png")
    print(f"Updated {docs / 'performance.md'}")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
