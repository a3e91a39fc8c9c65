"""The package's layout: imports run one way, and a name means one thing."""

import ast
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import bubblegw
from tests.support.paths import ROOT

PACKAGE = Path(bubblegw.__file__).parent
FORWARDERS = ["shapes", "theories"]
LAYERS = [
    "version", "errors", "base", "examples", "tables", "jobs", "history", "collisions", "fluid", "detectors", "today",
    "survey", "inference", "charts", "results", "ui", "cli", *FORWARDERS, "__init__", "__main__",
]  # fmt: skip


def trees(folder=PACKAGE):
    """Each module's dotted name within the folder, as a tuple, and its syntax."""
    for path in folder.rglob("*.py"):
        yield path.relative_to(folder).with_suffix("").parts, ast.parse(path.read_text(encoding="utf-8"))


def imports(folder=PACKAGE):
    """Each module, with the dotted name of each thing that it imports."""
    for module, tree in trees(folder):
        for node in ast.walk(tree):
            if isinstance(node, ast.Import | ast.ImportFrom):
                start = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                yield from ((module, (start + alias.name).split(".")) for alias in node.names)


def within_the_package():
    return [(module, tuple(name[1:])) for module, name in imports() if name[0] == "bubblegw"]


def test_each_layer_imports_only_earlier_ones():
    pairs = {(module[0], used[0]) for module, used in within_the_package()}
    assert len(pairs) > 50
    assert [(layer, used) for layer, used in pairs if LAYERS.index(used) > LAYERS.index(layer)] == []


def test_the_map_in_the_manual_has_the_layers_in_their_order():
    listed = re.findall(r"^\| `(\w+)/` \|", (ROOT / "docs" / "developing.md").read_text(encoding="utf-8"), re.MULTILINE)
    assert listed == [layer for layer in LAYERS if (PACKAGE / layer).is_dir()]


def test_the_root_holds_no_physics():
    loose = {path.stem for path in PACKAGE.glob("*.py")}
    assert loose == {"__init__", "__main__", "errors", "version", *FORWARDERS}


def test_the_simulation_and_the_integrals_share_only_the_history():
    def used_by(folder):
        found = (used for module, used in within_the_package() if module[:2] == ("collisions", folder))
        return {used[1] if used[0] == "collisions" else used[0] for used in found}

    assert used_by("simulation") == {"base", "history", "simulation"}
    assert "simulation" not in used_by("integrals")


def test_the_physics_never_sees_the_options():
    users = {".".join(module) for module, used in within_the_package() if used[-1] == "Given"}
    physics = {name for name in users if name.split(".")[0] in ("history", "jobs", "collisions", "today")}
    edges = re.compile(r".*(options|choice|conversion|description|transitions?|redshifted)$")
    assert len(users) > 20 and [name for name in physics if not edges.match(name)] == []


def test_no_two_classes_share_a_name():
    names = Counter(node.name for _, tree in trees() for node in tree.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1 and name[0] != "_"] == []


def test_no_test_module_imports_another():
    assert [name for _, name in imports(ROOT / "tests") if any(part.startswith("test_") for part in name)] == []


def test_only_the_ui_knows_streamlit():
    assert {module[0] for module, name in imports() if name[0] in ("streamlit", "plotly")} == {"ui"}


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
