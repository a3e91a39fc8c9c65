"""The commands' flags. Values stay text, so that the library's own checks, and messages, apply."""

import argparse
from collections.abc import Sequence
from typing import Any, NoReturn

from bubblegw.charts.spectrum import CURVES
from bubblegw.errors import InputError
from bubblegw.history.models import MODELS
from bubblegw.results import reach, spectrum
from bubblegw.shapes import METHODS
from bubblegw.today.fits import FITS
from bubblegw.version import __version__

HELP = {
    "model": f"how bubbles nucleate: {', '.join(MODELS)} (default exponential)",
    "beta_over_h": "β/H*, the speed of the transition; for a shape, inf gives Minkowski space",
    "width": "the gaussian model's width, in units of 1/β",
    "w": "the equation of state, from 0 to 1 (default 1/3)",
    "vacuum_decay": "m in κρ₀ ∝ a^(−m), from 0 to 4 (default 0)",
    "bounce": "a file of T against S₃/T, S₃ or Γ, in place of the model, β/H* and the temperature; or: example",
    "columns": "what the file's columns are, in order; - skips one",
    "t_ratio": "with --bounce: a hidden sector's temperature over the Standard Model's (default 1)",
    "alpha_star": "α* = ρ₀/ρ_total, as in the paper",
    "alpha": "α = ρ₀/ρ_radiation, as in most other codes",
    "t_nuc": "the nucleation temperature in GeV",
    "t_star": "the temperature in GeV when the bubbles collide",
    "h_nuc": "the Hubble rate at nucleation in GeV",
    "kappa": "the share of the vacuum energy that goes into the walls (default 1)",
    "g_star": "degrees of freedom (default: the Standard Model's at each temperature)",
    "g_star_s": "entropy degrees of freedom (default: as --g-star)",
    "t_reheat": "for w other than 1/3: the reheating temperature in GeV",
    "method": f"{', '.join(METHODS)} (default quadrature)",
    "rtol": "the relative error to aim for (default 1e-5; for Vegas 3e-3)",
    "seed": "for Vegas (default 1)",
    "order": "with --method nlo: the order in H*/β, from 0 to 6 (default 1)",
    "k": "wavenumbers in units of β, separated by commas (default 0.01 to 100)",
    "f": "frequencies in Hz, separated by commas (default: six decades around the peak)",
    "years": "the observing time (default 1; pulsar arrays keep their 20)",
    "snr": "the signal-to-noise ratio that counts as a detection (default 1)",
    "curves": f"what a figure shows, of {', '.join(CURVES)}",
    "fits": f"published fits to compare with, of {', '.join(FITS)}",
    "curve": "a file with your own detector curve",
    "curve_kind": "whether that curve is noise or sensitivity",
    "curve_columns": "that file's columns: frequency, and omega_h2, strain, psd or asd",
    "pin1": "another spectrum to compare with, as 'name=A&beta_over_h=9&alpha=0.1&t_nuc=50'; also --pin2 to --pin5",
    "x": "along the map: t_nuc (default), beta_over_h or alpha_star",
    "y": "up the map: beta_over_h (default), t_nuc or alpha_star",
    "detectors": "one detector for its contours, or several, separated by commas, for their outlines",
    "format": "table (default), csv or json",
    "output": "write to this file instead: .csv, .json, or a figure as .pdf, .svg or .png",
    "port": "the port to serve on (default 8501)",
    "address": "the address to listen on (default 127.0.0.1, this machine alone)",
}
OUTPUT = ("format", "output")
COMMANDS = {
    "shape": (
        "the dimensionless spectrum Δ(k/β)",
        (*spectrum.HISTORY, "g_star", "g_star_s", "k", *spectrum.METHOD, "order", *OUTPUT),
    ),
    "spectrum": ("today's spectrum h²Ω(f), its peak and its SNRs", (*spectrum.SpectrumResult.names, *OUTPUT)),
    "detectors": ("the detectors' noise and sensitivity curves", ("years", "snr", *OUTPUT)),
    "scan": (
        "the peak and SNRs of each row of a table; options stand in for columns that it lacks",
        (*(name for name in spectrum.TRANSITION if name not in ("bounce", "t_ratio")), "years", "snr", *OUTPUT),
    ),
    "reach": (
        "SNRs over a plane of two parameters",
        ("x", "y", "t_nuc", "beta_over_h", "alpha_star", *reach.MODEL, "detectors", "years", "snr", *OUTPUT),
    ),
    "cache": ("show or clear the cache", ()),
    "app": ("serve the dashboard", ("port", "address")),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. `{self.prog} --help` lists what is allowed.")


class _Once(argparse.Action):
    def __call__(self, parser: Any, namespace: argparse.Namespace, value: Any, flag: str | None = None) -> None:
        if (first := getattr(namespace, self.dest)) is not None:
            raise InputError(f"{flag} is given twice, as {first} and {value}: give it once.")
        setattr(namespace, self.dest, value)


def parse(argv: Sequence[str]) -> tuple[str, dict[str, str]]:
    """The command, and the options that were given."""
    parser = _Parser(
        prog="bubblegw",
        description="Gravitational waves from bubble collisions in an expanding Universe (arXiv:2509.16073).",
        epilog="Try: bubblegw spectrum --beta-over-h 20 --alpha-star 0.05 --t-nuc 1000",
    )
    parser.add_argument("--version", action="version", version=f"bubblegw {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for command, (summary, names) in COMMANDS.items():
        sub = commands.add_parser(command, help=summary, description=summary, allow_abbrev=False)
        for name in names:
            sub.add_argument(
                f"--{name.replace('_', '-')}", action=_Once, metavar="X", help=HELP.get(name, argparse.SUPPRESS)
            )
    commands.choices["scan"].add_argument("file", help="the table of points")
    commands.choices["cache"].add_argument("--clear", action="store_const", const="yes", help="empty the cache")
    known, unknown = parser.parse_known_args(_with_values_attached(argv))
    if unknown:
        commands.choices[known.command].error(f"{' '.join(unknown)} does not apply to {known.command}")
    options = {name: value for name, value in vars(known).items() if value is not None}
    return options.pop("command"), options


def _with_values_attached(argv: Sequence[str]) -> list[str]:
    """argparse would take a value such as -1e3 or -,alpha for a flag."""
    words: list[str] = []
    for word in argv:
        is_value = word.startswith("-") and not word.startswith("--") and word != "-h"
        if is_value and words and words[-1].startswith("--") and "=" not in words[-1]:
            words[-1] += f"={word}"
        else:
            words.append(word)
    return words
