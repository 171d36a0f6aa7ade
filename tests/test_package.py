"""The shape of the package: its layers, its public names and its stubs."""

import ast
import graphlib
import re
import shutil
import subprocess
import sys
from pathlib import Path

import mctsp

ROOT = Path(__file__).resolve().parent.parent
INSTALLED = Path(mctsp.__file__).parent
PACKAGE = ROOT / "mctsp"
# What stands in mctsp/, from the top down. Each imports only itself and what follows it.
LAYERS = [
    "__main__",
    "__init__",
    "cli",
    "_moved",
    "api",
    "run",
    "front",
    "front_outputs",
    "problem",
    "explorer",
    "writing",
    "reading",
    "approximation",
    "plan",
    "twins",
    "layers",
    "search",
    "proof",
    "exact",
    "bounds",
    "candidates",
    "decomposition",
    "covers",
    "pareto",
    "model",
    "inputs",
    "graph",
    "core",
    "checker",
    "_version",
]
CYTHON_IMPORT = re.compile(r"^ *((?:from \S+ )?)c?import (\([^)]*\)|.*)", re.M)


def module_of(file):
    parts = file.relative_to(ROOT).with_suffix("").parts
    return ".".join(parts).removesuffix(".__init__")


def layer_of(module):
    return "__init__" if module == "mctsp" else module.split(".")[1]


def imported_by(file, modules):
    """The modules of the package that a file imports or cimports, however late."""
    code = file.read_text("utf-8")
    if file.suffix in (".pyx", ".pxd"):
        code = "\n".join(f"{source}import {names}" for source, names in CYTHON_IMPORT.findall(code))
    found = set()
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Import):
            found.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            if node.level:
                assert (file.parent.name, node.level) == ("checker", 1), f"{file}: relative import"
                found.add(f"mctsp.checker.{node.module}")
                continue
            members = (f"{node.module}.{alias.name}" for alias in node.names)
            found.update(member if member in modules else node.module for member in members)
    return {module for module in found if module.split(".")[0] == "mctsp"}


def imports():
    """For every module, the others that it imports."""
    files = [file for file in PACKAGE.rglob("*") if file.suffix in (".py", ".pyi", ".pyx", ".pxd")]
    graph = {module_of(file): set() for file in files}
    for file in files:
        graph[module_of(file)] |= imported_by(file, graph) - {module_of(file)}
    return graph


def test_imports_point_down_the_layers():
    graph = imports()
    assert {layer_of(module) for module in graph} <= set(LAYERS)
    upward = [
        f"{module} imports {source}"
        for module, sources in graph.items()
        for source in sources
        if LAYERS.index(layer_of(source)) < LAYERS.index(layer_of(module))
    ]
    assert not upward


def test_the_checker_imports_only_itself():
    graph = imports()
    used = {source for module in graph if layer_of(module) == "checker" for source in graph[module]}
    assert {layer_of(module) for module in used} == {"checker"}
    assert {file.suffix for file in (PACKAGE / "checker").iterdir() if file.is_file()} == {".py"}


def test_no_imports_form_a_cycle():
    graphlib.TopologicalSorter(imports()).prepare()


def test_late_imports_and_cimports_are_seen():
    graph = imports()
    assert {"mctsp.writing.saved", "mctsp.writing.atomic", "mctsp.core.extras"} <= graph[
        "mctsp.front_outputs"
    ]
    assert "mctsp.graph.vector" in graph["mctsp.graph.graph"]


def test_each_folder_says_its_job():
    for head in PACKAGE.rglob("__init__.py"):
        assert ast.get_docstring(ast.parse(head.read_text("utf-8"))), head


def test_the_tests_mirror_the_package():
    for file in (ROOT / "tests").glob("*/**/test_*.py"):
        assert (PACKAGE / file.parent.relative_to(ROOT / "tests")).is_dir(), file


def test_the_root_holds_few_public_modules():
    root = {file.stem for file in PACKAGE.iterdir() if file.suffix in (".py", ".pyx", ".pxd")}
    assert len({name for name in root if not name.startswith("_")}) <= 4


def test_the_classes_that_released_pickles_name_stay_in_their_modules():
    for name in ("Front", "Bounds", "Goal", "Solution"):
        assert getattr(mctsp.front, name).__module__ == "mctsp.front"
    assert mctsp.Problem.__module__ == "mctsp.problem"
    assert mctsp.CycleCover.__module__ == "mctsp.covers.cover"


def test_the_public_names_are_the_documented_ones():
    reference = (ROOT / "docs/reference.md").read_text("utf-8")
    assert sorted(re.findall(r"^## `(\w+)`", reference, re.M)) == sorted(mctsp.__all__)


def test_every_extension_ships_with_its_stub():
    assert (INSTALLED / "py.typed").exists()
    extensions = list(PACKAGE.rglob("*.pyx"))
    assert extensions
    for source in extensions:
        assert (INSTALLED / source.relative_to(PACKAGE).with_suffix(".pyi")).exists()


def test_import_loads_no_optional_package():
    script = "import sys, mctsp; print({'pandas', 'matplotlib', 'scipy', 'tqdm'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


def test_importing_the_unbuilt_source_says_what_to_do(tmp_path):
    built = shutil.ignore_patterns("*.so", "*.pyd")
    shutil.copytree(PACKAGE, tmp_path / "mctsp", ignore=built)
    command = [sys.executable, "-S", "-c", "import mctsp"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert "without its compiled modules" in result.stderr
