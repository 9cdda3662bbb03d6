"""What the benchmark runs. Unless the options say otherwise, a solver is CG to 1e-6 in the unpreconditioned norm."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Case:
    """One matrix. Cases with the same label and ranks are compared with each other."""

    label: str
    problem: str
    solvers: dict[str, str]
    ranks: int = 1


SIZES = {"1024²": "-dim 2 -n 1024", "100³": "-dim 3 -n 100"}
MEDIA = ["constant", "smooth", "inclusions", "lognormal", "layered", "timestep"]
APPLY_ONLY = " -ksp_max_it 1"

OURS = {"gridcg+dric": "-ksp_type gridcg -pc_type dric"}
HYPRE = {"hypre": "-pc_type hypre"}
BOOMERAMG = {
    **HYPRE,
    "hypre HMIS": "-pc_type hypre -pc_hypre_boomeramg_coarsen_type HMIS -pc_hypre_boomeramg_interp_type ext+i "
                  "-pc_hypre_boomeramg_P_max 4 -pc_hypre_boomeramg_agg_nl 1",
}
ONE_CYCLE = "-pc_type pfmg -pc_pfmg_its 1 -pc_pfmg_tol 0"
RED_BLACK = {"pfmg red-black": ONE_CYCLE + " -pc_pfmg_relax_type symmetric-Red/Black-Gauss-Seidel"
                                           " -pc_pfmg_rap_type non-Galerkin"}
PFMG = {"pfmg": ONE_CYCLE, **RED_BLACK}
SOR = " -mg_levels_ksp_type richardson -mg_levels_ksp_max_it 1"
GAMG = {"gamg": "-pc_type gamg -pc_gamg_threshold 0.01"}


def incomplete(kind: str, ranks: int) -> dict[str, str]:
    return {kind: f"-pc_type {kind}" if ranks == 1 else f"-pc_type bjacobi -sub_pc_type {kind}"}


def multigrid(levels: int) -> str:
    return f"-pc_type mg -pc_mg_levels {levels} -pc_mg_galerkin"


def diffusion(label: str, size: str, medium: str, ranks: int) -> list[Case]:
    """Geometric multigrid needs 2^k m + 1 points, and PFMG a matrix type of its own."""
    name, problem, plane = f"{medium} {label}", f"-problem {medium} -time_limit {3 / ranks}", "-dim 2" in size
    solvers = {**OURS, **BOOMERAMG, **GAMG, **incomplete("icc", ranks)}
    smoothers = {"mg": "", "mg SOR": SOR}
    cases = [Case(name, f"{problem} {size}", solvers, ranks),
             Case(name, f"{problem} {'-dim 2 -n 1025' if plane else '-dim 3 -n 97'}",
                  {key: multigrid(7 if plane else 5) + value for key, value in smoothers.items()}, ranks)]
    if not plane:
        cases.append(Case(name, f"{problem} {size} -dm_mat_type hyprestruct", PFMG, ranks))
    return cases


def growth(dimension: int, n: int) -> list[Case]:
    name, problem = f"{n}{'²' if dimension == 2 else '³'}", f"-dim {dimension} -n {n} -time_limit 60"
    if dimension == 3:
        return [Case(name, problem, OURS), Case(name, problem + " -dm_mat_type hyprestruct", RED_BLACK)]
    return [Case(name, problem, {**OURS, **HYPRE, "mg SOR": multigrid(7) + SOR})]


def factorizations(label: str, size: str, ranks: int) -> list[Case]:
    general = {"waveilu": "-pc_type waveilu", "mcilu": "-pc_type mcilu", **incomplete("ilu", ranks)}
    if ranks == 1:
        general |= {"waveilu(1)": "-pc_type waveilu -pc_waveilu_levels 1", "ilu(1)": "-pc_type ilu -pc_factor_levels 1"}
    symmetric = {"dric": "-pc_type dric -pc_dric_aggregate 0", **incomplete("icc", ranks),
                 "dric double": "-pc_type dric -pc_dric_aggregate 0 -pc_dric_precision double"}
    return [Case(f"smooth {label}", f"-problem smooth {size} -ksp_max_it 30", symmetric, ranks),
            Case(f"convection {label}", f"-problem convection {size} -ksp_type bcgs -ksp_max_it 15", general, ranks)]


CONVECTION = {
    "cgmn": "-ksp_type cgmn -pc_type none",
    "bcgs+ilu": "-ksp_type bcgs -pc_type ilu",
    "gmres+ilu": "-ksp_type gmres -pc_type ilu",
    "bcgs+waveilu": "-ksp_type bcgs -pc_type waveilu",
}
# Of Gordon and Gordon's problems; two of them stall above the others' tolerance.
CONVECTION_TOLERANCES = {**{str(number): 1e-4 for number in range(1, 10)}, "3": 2e-4, "7": 1e-3}
ONE_STEP = SOR + " -mg_levels_pc_type "

SUITES: dict[str, list[Case]] = {
    "diffusion": [case for label, size in SIZES.items() for medium in MEDIA
                  for case in diffusion(label, size, medium, 1)],
    "diffusion2": [case for label, size in SIZES.items() for medium in MEDIA
                   for case in diffusion(label, size, medium, 2)],
    "other_media": [Case(f"{name} {label}", f"{problem} {size}", {**OURS, **BOOMERAMG})
                    for label, size in SIZES.items()
                    for name, problem in [("spheres", "-problem spheres"),
                                          ("lognormal, Neumann", "-problem lognormal -sides neumann")]],
    "growth": [*(case for n in [257, 513, 1025, 2049, 3201] for case in growth(2, n)),
               *(case for n in [49, 97, 209] for case in growth(3, n))],
    "subdomains": [Case("1024²", "-n 1024", {
        f"{p * p}{suffix}": f"-ksp_type gridcg -pc_type dric -pc_dric_subdomains {p},{p}{option}"
        for p in [1, 2, 4, 16, 64] for suffix, option in [("", ""), (" plain", " -pc_dric_aggregate 0")]})],
    "sadi": [
        Case("smooth 1024²", "-n 1024", {"sadi": "-pc_type sadi", **HYPRE,
                                         "sadi cycle 1": "-pc_type sadi -pc_sadi_cycle 1" + APPLY_ONLY,
                                         "linejacobi": "-pc_type linejacobi" + APPLY_ONLY}),
        Case("smooth 100³", "-dim 3 -n 100", {"sadi": "-pc_type sadi"}),
        Case("inclusions 1024²", "-n 1024 -problem inclusions -time_limit 30", {"sadi": "-pc_type sadi"}),
    ],
    "factorizations": [case for label, size in SIZES.items() for ranks in [1, 2]
                       for case in factorizations(label, size, ranks)],
    "convection": [Case(number, f"-gordon {number} -n 80 -ksp_rtol {tolerance}", CONVECTION)
                   for number, tolerance in CONVECTION_TOLERANCES.items()],
    "kaczmarz": [Case("problem 1, 80³", "-gordon 1 -n 80", {
        "cgmn": CONVECTION["cgmn"], "lsqr": "-ksp_type lsqr -pc_type none -time_limit 30",
        "kaczmarz": "-ksp_type richardson -pc_type kaczmarz -pc_kaczmarz_symmetric" + APPLY_ONLY}),
        Case("Peclet 100, 80³", "-gordon 1 -n 80 -speedup 16.2", {
            "cgmn": CONVECTION["cgmn"], "lsqr": "-ksp_type lsqr -pc_type none -time_limit 30"}),
    ],
    "review": [
        Case("smooth 1024²", "-n 1024 -time_limit 60", {
            "minv": "-pc_type inv -pc_inv_modified", "icc": "-pc_type icc",
            "lsp degree 10": "-pc_type lsp -pc_lsp_degree 10"}),
        Case("smooth 512²", "-n 512", {"ainv": "-pc_type ainv", "parasails": "-pc_type hypre -pc_hypre_type parasails "
                                       "-pc_hypre_parasails_sym SPD"}),
        *(Case(f"{name} 1025²", f"-meurant {name} -n 1025 -time_limit 30", {
            "mg": multigrid(7), "mg+waveilu(1)": multigrid(7) + ONE_STEP + "waveilu -mg_levels_pc_waveilu_levels 1",
            "mg+inv": multigrid(7) + ONE_STEP + "inv"}) for name in ["poisson", "pb12"]),
    ],
}
