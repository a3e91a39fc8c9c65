"""The manual's examples run, and its links lead somewhere."""

import re
import runpy

import pytest
from dashboard import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def commands(page):
    lines = (line for block in blocks(page, "sh") for line in block.splitlines())
    return [line for line in lines if re.match("bubblegw (?!app)", line)]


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


def test_the_page_of_options_is_that_of_the_declarations():
    made = runpy.run_path(str(ROOT / "docs" / "options.py"))
    assert made["PAGE"].read_text(encoding="utf-8") == made["page"](), "run `make options`"
