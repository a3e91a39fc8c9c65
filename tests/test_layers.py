"""Imports run one way."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import bubblegw

PACKAGE = Path(bubblegw.__file__).parent
LAYERS = [
    "version", "errors", "memory", "budget", "checks", "gauss", "cosmology", "examples", "tables", "options",
    "history", "simulation", "integrals", "theories", "description", "histories", "jobs", "methods", "shapes", "today",
    "detectors", "survey", "charts", "results", "ui", "cli", "__init__", "__main__",
]  # fmt: skip


def imports():
    """Each module's layer, with the dotted name of each thing that it imports."""
    for path in PACKAGE.rglob("*.py"):
        layer = Path(path.relative_to(PACKAGE).parts[0]).stem
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                start = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                yield from ((layer, (start + alias.name).split(".")) for alias in node.names)


def test_each_layer_imports_only_earlier_ones():
    ours = {(layer, name[1]) for layer, name in imports() if name[0] == "bubblegw"}
    assert len(ours) > 50
    assert [(layer, used) for layer, used in ours if LAYERS.index(used) > LAYERS.index(layer)] == []


def test_the_simulation_and_the_integrals_share_only_the_history():
    ours = {(layer, name[1]) for layer, name in imports() if name[0] == "bubblegw"}
    assert {used for layer, used in ours if layer == "simulation"} == {"checks", "gauss", "history", "simulation"}
    assert ("integrals", "simulation") not in ours


def test_only_the_ui_knows_streamlit():
    assert {layer for layer, name in imports() if name[0] in ("streamlit", "plotly")} == {"ui"}


def test_one_module_leans_on_streamlits_internals():
    public = re.compile(r"import streamlit as st$|from streamlit\.components\.v1 import ")
    lines = (
        (path.name, line) for path in PACKAGE.rglob("*.py") for line in path.read_text(encoding="utf-8").split("\n")
    )
    found = {name for name, line in lines if re.match(r"\s*(from|import) streamlit", line) and not public.match(line)}
    assert found == {"internals.py"}


def test_the_library_and_the_command_line_start_light():
    check = "import sys, bubblegw.cli; print(*{'streamlit', 'pandas', 'matplotlib', 'vegas'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", check], capture_output=True, text=True, check=True).stdout == "\n"
