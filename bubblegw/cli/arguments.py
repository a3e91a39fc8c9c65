"""From the words of a command line to checked options. Each flag and its help come from the option's declaration."""

import argparse
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NoReturn

from bubblegw import tables
from bubblegw.base.options import Choice, Given, Number, Numbers, Option, Options, read
from bubblegw.cli.encoding import legible
from bubblegw.cli.output import WHERE
from bubblegw.collisions.method_options import OF_METHOD, ORDER
from bubblegw.collisions.options import BETA_OVER_H, OF_TABLE, family_options
from bubblegw.detectors.observation import OF_OBSERVATION
from bubblegw.errors import InputError
from bubblegw.results.spectrum_options import BESIDE
from bubblegw.tables.files import File, FileOption
from bubblegw.today.options import OF_TODAY, R_STAR_H, VALUES_AT
from bubblegw.today.source_options import source_options
from bubblegw.version import __version__

TABLE: Option[str] = Option(
    "file", "Table", "A table of parameter points or of bounce actions, or the word example."
)  # stands without a flag
CLEAR: Option[bool] = Option("clear", "Clear", "Empty the cache.", default=False)  # takes no value


@dataclass(frozen=True)
class Command:
    summary: str
    options: Callable[[], Options]
    run: Callable[[Given], None]
    example: str = ""  # of its arguments


class _Parser(argparse.ArgumentParser):
    def format_help(self) -> str:
        return legible(super().format_help(), sys.stdout)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. `{self.prog} --help` lists what is allowed.")


class _Once(argparse.Action):
    def __call__(self, parser: Any, namespace: argparse.Namespace, value: Any, flag: str | None = None) -> None:
        if (first := getattr(namespace, self.dest)) is not None:
            raise InputError(f"{flag} is given twice, as {first} and {value}: give it once.")
        setattr(namespace, self.dest, value)


def _word_for(option: Option[Any]) -> str:
    if isinstance(option, Choice) and (option.several or len(option.names) == 2):
        return "NAMES" if option.several else "|".join(option.names)
    if option.name in ("output", "data"):
        return "FILE"
    words = {Number: "NUMBER", Numbers: "NUMBERS", Choice: "NAME", FileOption: "FILE"}
    return next((word for kind, word in words.items() if isinstance(option, kind)), "TEXT")


def _help(option: Option[Any]) -> str:
    facts = [
        f"In {option.unit}." if option.unit else "",
        f"{'' if option.several else 'One of '}{option.allowed}." if isinstance(option, Choice) else "",
        f"{option.allowed}." if isinstance(option, Number) else "",
        "The word example selects an example table." if isinstance(option, FileOption) and option.sample else "",
        f"Default: {option.when_unset}." if option.when_unset else "",
    ]
    return " ".join([option.help, *(fact[:1].upper() + fact[1:] for fact in facts if fact)]).replace("%", "%%")


def _sections() -> dict[str, Options]:
    """Return the headings of `--help`, each with the options that several commands share."""
    return {
        "the transition": (BETA_OVER_H, R_STAR_H, *OF_TODAY, VALUES_AT),
        "the theory, the nucleation and the expansion": family_options(),
        "tables": OF_TABLE,
        "sound waves and turbulence": source_options(),
        "the method": (*OF_METHOD, ORDER),
        "the detectors": OF_OBSERVATION,
        "the figure": BESIDE,
        "the output": WHERE,
    }


def _add_flags(parser: argparse.ArgumentParser, options: Options) -> None:
    """Add a flag for each option. In `--help` the command's own come first, and the shared ones follow by subject."""
    if options:
        parser.usage = f"%(prog)s {'file ' if TABLE in options else ''}[options]"
    groups: dict[str, Any] = {}
    for heading, shared in _sections().items():
        group = parser.add_argument_group(heading)
        for option in shared:
            groups.setdefault(option.name, group)  # an option that is in two sections goes under the first
    for option in options:
        flag, group = f"--{option.name.replace('_', '-')}", groups.get(option.name, parser)
        if option is TABLE:
            group.add_argument(option.name, help=option.help)
        elif option is CLEAR:
            group.add_argument(flag, action="store_const", const=True, help=option.help)
        else:
            group.add_argument(flag, action=_Once, metavar=_word_for(option), help=_help(option))


def parse(argv: Sequence[str], known: Mapping[str, Command]) -> tuple[Command, Given]:
    """Return the command that `argv` names, and the options that were given to it."""
    parser = _Parser(
        prog="bubblegw",
        description=(
            "Compute the gravitational waves from a first-order phase transition in an expanding Universe. The bubble "
            "collisions follow the integrals of M. Yamada, arXiv:2509.16073."
        ),
        epilog="Try: bubblegw spectrum --beta-over-h 20 --alpha-star 0.05 --t-nuc 1000",
    )
    parser.add_argument("--version", action="version", version=f"bubblegw {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, command in known.items():
        description = f"{command.summary[0].upper()}{command.summary[1:]}."
        description += f" For example: bubblegw {name} {command.example}" if command.example else ""
        sub = commands.add_parser(name, help=command.summary, description=description, allow_abbrev=False)
        _add_flags(sub, command.options())
    found, unknown = parser.parse_known_args(_with_values_attached(argv))
    if unknown:
        is_file = found.command == "spectrum" and not unknown[0].startswith("-") and "." in unknown[0]
        hint = ": a table of points goes to `bubblegw scan`" if is_file else ""
        if "=" in unknown[0] and not unknown[0].startswith("-"):
            hint = ": the items of a list need commas between them, and no spaces"
        commands.choices[found.command].error(f"{' '.join(unknown)} does not apply to {found.command}{hint}")
    params = {name: value for name, value in vars(found).items() if value is not None}
    command = known[params.pop("command")]
    for option in command.options():
        if isinstance(option, FileOption) and option.name in params:
            path = params[option.name]
            is_sample = path == "example" and option.sample
            params[option.name] = option.attached(path, {}) if is_sample else File(tables.load(path), path=path)
    return command, read(command.options(), params)


def _with_values_attached(argv: Sequence[str]) -> list[str]:
    """Return the words with a value such as -1e3 joined to its flag, since argparse would take it for a flag."""
    words: list[str] = []
    for word in argv:
        is_value = word.startswith("-") and not word.startswith("--") and word != "-h"
        if is_value and words and words[-1].startswith("--") and "=" not in words[-1]:
            words[-1] += f"={word}"
        else:
            words.append(word)
    return words
