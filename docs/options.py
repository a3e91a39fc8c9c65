"""Writes options.md from the options' declarations. `make options` runs it, and a test holds the page to it."""

from pathlib import Path

from bubblegw.cli.commands import COMMANDS
from bubblegw.description import history_options
from bubblegw.methods import OF_METHOD, ORDER
from bubblegw.results.explorer import ExplorerResult
from bubblegw.results.reach import ReachResult
from bubblegw.today.redshift import OF_TODAY
from bubblegw.ui.learn import state as learn
from bubblegw.ui.paper import state as paper

PAGE = Path(__file__).with_suffix(".md")
INTRODUCTION = """# Options

<!-- Made by `make options` from the declarations in the code. Change those, not this page. -->

The same word is a [keyword](library.md) (`beta_over_h`), a [flag](cli.md) (`--beta-over-h`), a
[link parameter](dashboard.md#links) and a [column](tables.md).
An option that does not apply, or two that conflict, is an error.
"""


def page():
    sections = {
        "The history": history_options(),
        "The transition": OF_TODAY,
        "The method": (*OF_METHOD, ORDER),
        "Commands": [option for name in ("shape", "spectrum", "app") for option in COMMANDS[name].options()],
        "The Explorer": ExplorerResult.options(),
        "Maps": ReachResult.options(),
        "The Paper and Learn pages": (*paper.Choices.options(), *learn.Choices.options()),
    }
    lines, listed = [INTRODUCTION], set()
    for title, options in sections.items():
        lines.append(f"## {title}\n\n| option | meaning | allowed | default |\n|---|---|---|---|")
        for option in options:
            if option.name not in listed:
                listed.add(option.name)
                name = f"`{option.name}`" + f" [{option.unit}]" * bool(option.unit)
                cells = (name, option.help, option.allowed, option.when_unset)
                lines.append(f"| {' | '.join(cells)} |".replace("*", r"\*"))
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
