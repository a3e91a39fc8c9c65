"""The manual's examples run, and its links lead somewhere."""

import doctest
import inspect
import json
import pkgutil
import re
import runpy

import numpy as np
import pytest

import bubblegw
from bubblegw.detectors import own_curve, read_curve
from tests.support.paths import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def commands(page):
    lines = (line for block in blocks(page, "sh") for line in block.splitlines())
    return [line for line in lines if re.match("bubblegw (?!app|nginx)", line)]


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_python_examples(page, capsys):
    exec("\n".join(blocks(page, "python")), {"__name__": __name__})
    printed = capsys.readouterr().out
    assert printed and not re.search(r"\bnan\b", printed)


@pytest.mark.parametrize("command", [command for page in PAGES for command in commands(page)])
def test_commands(command, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = cli(command.removeprefix("bubblegw ").replace("bubblegw/examples", str(ROOT / "bubblegw" / "examples")))
    assert done.out or list(tmp_path.iterdir())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readmes_figure_is_that_of_its_example(cli):
    (command,) = (line for line in commands(PAGES[0]) if "--fits" in line)
    (ratio,) = json.loads(cli(f"{command.removeprefix('bubblegw ')} --format json").out)["fit_peak_ratio"].values()
    assert f"puts the peak {ratio:.2f} times too high" in PAGES[0].read_text(encoding="utf-8")


def test_the_page_of_options_and_the_docstrings_are_those_of_the_declarations():
    for path, text in runpy.run_path(str(ROOT / "docs" / "options.py"))["files"]():
        assert path.read_text(encoding="utf-8") == text, "run `make options`"


PUBLIC = [each for name in bubblegw.__all__ if callable(each := getattr(bubblegw, name))] + [own_curve, read_curve]


@pytest.mark.parametrize("public", PUBLIC, ids=lambda each: each.__name__)
def test_help_names_every_argument(public):
    is_plain = isinstance(public, type) and issubclass(public, Exception)
    names = [] if is_plain else inspect.signature(public).parameters
    assert public.__doc__ and [name for name in names if not re.search(rf"\n +\**{name}:", public.__doc__)] == []


def test_the_examples_in_help():
    runner, names = doctest.DocTestRunner(), {"bubblegw": bubblegw, "np": np}
    found = [test for each in PUBLIC for test in doctest.DocTestFinder().find(each, globs=names)]
    for test in (*found, *doctest.DocTestFinder(recurse=False).find(bubblegw, globs=names)):
        runner.run(test)
    assert runner.failures == 0 and runner.tries > 25


@pytest.mark.parametrize("notebook", sorted((ROOT / "docs").glob("*.ipynb")), ids=lambda path: path.name)
def test_notebooks_are_stored_without_outputs(notebook):
    """`make docs` runs them, and fails if one of their own assertions does."""
    cells = [cell for cell in json.loads(notebook.read_text(encoding="utf-8"))["cells"] if cell["cell_type"] == "code"]
    assert all(cell["outputs"] == [] and cell["execution_count"] is None for cell in cells)
    assert any(line.startswith("assert") for cell in cells for line in cell["source"])


def test_equations_are_cited_by_number():
    texts = [*PAGES, *(ROOT / "bubblegw").rglob("*.py")]
    assert [path.name for path in texts if re.search(r"\b(eq|sec|fig):\w", path.read_text(encoding="utf-8"))] == []


def test_the_tables_of_equations_lead_to_functions():
    text = "".join((ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("method.md", "strong.md"))
    named = re.findall(r"\| `((?:history|collisions|today)\.[\w.]+)`", text)
    assert len(named) > 10 and all(pkgutil.resolve_name(f"bubblegw.{name}") for name in named)
