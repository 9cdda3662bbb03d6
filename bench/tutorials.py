"""Runs each of PETSc's C tutorials that has a DMDA and an assembled matrix with each type, and rewrites the table.

usage: tutorials.py BUILD DOCS
"""

import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from results import replace_section, table

PCS = ["sadi", "linejacobi", "inv", "dric", "waveilu", "mcilu", "lsp", "ainv"]
METHODS = {**{name: f"-ksp_type gmres -pc_type {name}" for name in PCS},
           "cgmn": "-ksp_type cgmn -pc_type none", "gridcg": "-ksp_type gridcg -pc_type dric"}
COMMON = "-ksp_converged_reason -ts_max_steps 2 -snes_max_it 2 -ksp_max_it 2000 -nox"


def outcome(program: Path, options: str) -> str:
    folder = program.parent / f"{program.name}.run"
    folder.mkdir(exist_ok=True)
    try:
        run = subprocess.run([str(program), *options.split(), *COMMON.split()], cwd=folder, capture_output=True,
                             text=True, errors="replace", timeout=20, env={**os.environ, "TMPDIR": str(folder)})
    except subprocess.TimeoutExpired:
        return "slow"
    text = run.stdout + run.stderr
    if "Caught signal" in text or run.returncode < 0:
        return "CRASH"
    if re.search(r"needs the grid lines|does not offer|takes no preconditioner|no transposed solve", text):
        return "refused"
    if failure := re.search(r"Linear solve did not converge due to DIVERGED_(\w+)", text):
        return failure[1].lower()
    if "Linear solve converged" in text:
        return "yes"
    return "error" if run.returncode else "no solve"


def row(source: Path, build: Path, petsc: Path) -> list[str]:
    name = str(source.relative_to(petsc).with_suffix("")).replace("/tutorials", "").replace("ksp/ksp", "ksp")
    program = build / "tutorials" / name.replace("/", "_")
    flags = subprocess.check_output(["pkg-config", "--cflags", "--libs", "petsc"], text=True).split()
    if subprocess.run(["mpicc", "-w", str(source), "-o", str(program), *flags, "-lm"], capture_output=True).returncode:
        return [name, "does not build alone"]
    baseline = outcome(program, "-ksp_type gmres -pc_type ilu")
    print(name, baseline, flush=True)
    if baseline in ["no solve", "error", "slow", "CRASH"]:
        return [name, "makes no linear solve with PETSc's `ilu`"]
    library = build / "libgridsweep.so"
    return [name, baseline, *(outcome(program, f"-dll_append {library} {options}") for options in METHODS.values())]


def main(build: Path, docs: Path) -> None:
    petsc = Path(re.findall(r"PETSC_TUTORIAL_DIR:PATH=(.*)", (build / "CMakeCache.txt").read_text())[0])
    sources = [path for folder in ["ksp/ksp", "snes", "ts"]
               for path in sorted((petsc / folder / "tutorials").rglob("ex*.c"))
               if all(word in path.read_text(errors="replace") for word in ["DMDACreate", "MatSetValue"])]
    (build / "tutorials").mkdir(exist_ok=True)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        rows = list(pool.map(lambda source: row(source, build, petsc), sources))
    text = table(["Tutorial", "PETSc's ilu", *METHODS], [cells for cells in rows if len(cells) > 2])
    for reason in sorted({cells[1] for cells in rows if len(cells) == 2}):
        text += f"\nLeft out, as each {reason}: " + ", ".join(c[0] for c in rows if c[1:] == [reason]) + ".\n"
    replace_section(docs / "tutorials.md", "tutorials", text)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), Path(sys.argv[2]))
