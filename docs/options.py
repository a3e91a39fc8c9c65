"""Writes options.md, and the keywords in the library's docstrings, from the options' declarations.

`make options` runs it, and a test holds both to it. The docstrings stand in the source so that editors show them.
"""

import inspect
import re
import textwrap
from pathlib import Path

from bubblegw import Transition, Transitions, shape
from bubblegw.base.options import Number
from bubblegw.cli.arguments import TABLE
from bubblegw.cli.commands import COMMANDS
from bubblegw.collisions.method_options import OF_METHOD, ORDER
from bubblegw.collisions.options import history_options, shape_options
from bubblegw.inference.forecasts import FORECAST_DETECTOR, FREE
from bubblegw.inference.posterior import BINARIES
from bubblegw.inference.priors import PRIORS
from bubblegw.results.explorer import ExplorerResult
from bubblegw.results.inference import ACROSS, INFER_VIEW, UP
from bubblegw.results.pulsar_data import OF_DATA
from bubblegw.results.reach import ReachResult
from bubblegw.today.options import OF_TODAY, R_STAR_H, VALUES_AT
from bubblegw.today.source_options import source_options
from bubblegw.ui.learn import state as learn
from bubblegw.ui.paper import state as paper

PAGE = Path(__file__).with_suffix(".md")
IN_PYTHON = {
    "model": "It may also be a `Nucleation`, or for one transition a history such as `custom_history` returns.",
    "bounce": 'Give a path, a file\'s bytes, or arrays as {"t": …, "s3_over_t": …, "delta_v": …}, in GeV.',
}
INTRODUCTION = """# Options

<!-- Made by `make options` from the declarations in the code. Change those, not this page. -->

Each option has one name, which serves as a [keyword](library.md) (`beta_over_h`), a [flag](cli.md) (`--beta-over-h`), a
[link parameter](dashboard.md#links) and a [column](tables.md).
It is an error to give an option that does not apply, or two that conflict.
[Definitions](definitions.md) has a glossary.
"""


def page():
    sections = {
        "Nucleation and the expansion": history_options(),
        "The transition": (VALUES_AT, R_STAR_H, *OF_TODAY, *source_options()),
        "The method": (*OF_METHOD, ORDER),
        "Commands": [
            option
            for name in ("shape", "spectrum", "scan", "app")
            for option in COMMANDS[name].options()
            if option is not TABLE
        ],
        "The Explorer": [option for option in ExplorerResult.options() if option not in OF_DATA],
        "Maps": ReachResult.options(),
        "The Paper and Learn pages": (*paper.PaperChoices.options(), *learn.LessonChoices.options()),
    }
    # Some of their names mean something else in a map or a scan, so they are listed again.
    own = {
        "Pulsar posteriors": (PRIORS, BINARIES, *OF_DATA, ACROSS, UP, INFER_VIEW),
        "Forecasts": (FREE, FORECAST_DETECTOR),
    }
    lines, listed = [INTRODUCTION], set()
    for title, options in (sections | own).items():
        lines.append(f"## {title}\n\n| Option | Meaning | Allowed | Default |\n|---|---|---|---|")
        for option in options:
            if option.name not in listed or title in own:
                listed.add(option.name)
                name = f"`{option.name}`" + (f" [{option.unit}]" if option.unit else "")
                cells = (name, option.help, option.allowed, option.when_unset)
                lines.append(f"| {' | '.join(cells)} |".replace("*", r"\*"))
        lines.append("")
    return "\n".join(lines)


def keywords(options):
    lines = ["    Keyword Args:"]
    for option in options:
        allowed = option.allowed[:1].upper() + option.allowed[1:] if isinstance(option, Number) else ""
        allowed = allowed or (option.allowed and f"One of {option.allowed}")
        sentences = (option.unit and f"[{option.unit}]", option.help, allowed and f"{allowed}.")
        default = option.when_unset and f"Default: {option.when_unset}."
        python = IN_PYTHON.get(option.name, "")
        text = " ".join(filter(None, (f"{option.name}:", *sentences, default, python)))
        lines.append(textwrap.fill(text, 120, initial_indent=" " * 8, subsequent_indent=" " * 12))
    return "\n".join(lines) + "\n\n"


def files():
    """What each file should hold."""
    yield PAGE, page()
    for owner, options in (
        (shape, (*shape_options(), *OF_METHOD, ORDER)),
        (Transition, Transition.options()),
        (Transitions, Transitions.options()),
    ):
        path, order = Path(inspect.getfile(owner)), list(inspect.signature(owner).parameters)
        block = keywords(sorted((each for each in options if each.name in order), key=lambda o: order.index(o.name)))
        before, after = re.split(r"    Keyword Args:\n(?:.+\n)*\n", path.read_text(encoding="utf-8"))
        yield path, before + block + after


if __name__ == "__main__":
    for path, text in files():
        path.write_text(text, encoding="utf-8")
