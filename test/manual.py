"""Keeps the manual true.   manual.py options|commands SOURCE_DIR BUILD_DIR APPLICATION"""

import re
import subprocess
import sys
from pathlib import Path


def run(command, folder):
    print(command, flush=True)
    return subprocess.run(command, shell=True, cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout


def documented_options_equal_registered_ones(source, build, _application):
    headers = "".join(path.read_text() for path in (source / "include").rglob("*.h"))
    types = re.findall(r'#define (PC|KSP)\w+ +"(\w+)"', headers)
    assert len(types) >= 11
    for kind, name in types:
        page = "cgmn" if name == "cgmnc" else name
        prefix = f"-{kind.lower()}_{page}_"
        choice = f"-pc_type {name}" if kind == "PC" else f"-ksp_type {name} -pc_type none"
        text = run(f"examples/diffusion -n 8 {choice} -help -citations", build)
        # Options of inner objects are documented by their prefix.
        explained = dict(re.findall(rf"^ +({prefix}(?!eps_|st_|bv_|ds_|rg_|coarse_)\w+)\b(.*)$", text, re.MULTILINE))
        rows = re.findall(rf"^\| `({prefix}\w*[a-z])[ `]", (source / "docs" / f"{page}.md").read_text(), re.MULTILINE)
        assert set(rows) == set(explained), (name, rows, list(explained))
        for option, line in explained.items():
            setter = re.search(r"\((\w+Set\w+)\)", line)
            assert setter and setter[1] + "(" in headers and setter[1].replace("Set", "Get") + "(" in headers, option
        cited = re.search("holter-navon-oppe|notay1995|doi-hoshi|gordon-gordon|meurant-review", text)
        assert bool(cited) == (name != "gridcg"), name


def commands_of_the_readme_work(source, build, application):
    blocks = re.findall(r"```sh\n(.*?)```", (source / "README.md").read_text(), re.DOTALL)
    commands = [line.split("#")[0].strip() for block in blocks for line in block.splitlines()]
    assert len(commands) >= 3
    for command in commands:
        if command.startswith("make"):
            run(command + " --dry-run", source)  # one of them is running this test
        else:
            command = command.replace("/path/to/", f"{build}/").replace("./app", application)
            output = run(command + " -ksp_converged_reason", source)
            assert "converged due to" in output


if __name__ == "__main__":
    check = {"options": documented_options_equal_registered_ones, "commands": commands_of_the_readme_work}[sys.argv[1]]
    check(Path(sys.argv[2]), Path(sys.argv[3]), sys.argv[4])
