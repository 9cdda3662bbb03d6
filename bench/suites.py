"""What the benchmark runs. Unless the options say otherwise, a solver is CG to 1e-6 in the unpreconditioned norm."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Case:
    problem: str
    solvers: dict[str, str]
    ranks: int = 1


PLANE = "-dim 2 -n 1024"
CUBE = "-dim 3 -n 100"
APPLY_ONLY = " -ksp_max_it 1"

BOOMERAMG = {
    "hypre": "-pc_type hypre",
    "hypre_hmis": "-pc_type hypre -pc_hypre_boomeramg_coarsen_type HMIS -pc_hypre_boomeramg_interp_type ext+i "
                  "-pc_hypre_boomeramg_P_max 4 -pc_hypre_boomeramg_agg_nl 1",
}

SUITES: dict[str, list[Case]] = {
    "sadi": [
        Case(f"{PLANE} -problem smooth", {
            "sadi": "-pc_type sadi",
            **BOOMERAMG,
            "sadi_one": "-pc_type sadi -pc_sadi_cycle 1",
            "linejacobi": "-pc_type linejacobi" + APPLY_ONLY,
        }),
        Case(f"{PLANE} -problem smooth", {"sadi": "-pc_type sadi", **BOOMERAMG}, ranks=2),
        Case(f"{CUBE} -problem smooth", {"sadi": "-pc_type sadi", **BOOMERAMG}),
        Case(f"{PLANE} -problem inclusions", {"sadi": "-pc_type sadi", **BOOMERAMG}),
    ],
}
