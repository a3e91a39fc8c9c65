"""The Explorer's peak and SNRs."""

from collections.abc import Sequence

from bubblegw.results.explorer import COLOURS, ExplorerResult
from bubblegw.results.readings import FORMS, PEAK
from bubblegw.results.readings import headline as readings
from bubblegw.survey.snr import continued
from bubblegw.today.transition import Transition
from bubblegw.ui import frame


def headline(result: ExplorerResult) -> None:
    frame.figures(((each.name, each.text(result.transition)) for each in readings(result)), "headline")


def snrs(result: ExplorerResult) -> None:
    by = result.observation
    cells = [(name + " ✓" * seen, text) for name, (text, seen) in _snrs(result, result.transition).items()]
    frame.figures([(f"SNR in {by.years:g} yr", f"✓ if ≥ {by.threshold:g}"), *cells], "small snrs")


def comparison(result: ExplorerResult, title: str, rows: Sequence[tuple[str, Transition, str]]) -> None:
    """The peaks and SNRs of several transitions, each with its name and colour."""
    cells = [
        [
            name,
            *(each.text(ours) for each in PEAK),
            *(text + " ✓" * seen for text, seen in _snrs(result, ours).values()),
        ]
        for name, ours, _ in rows
    ]
    frame.table([title, *(each.name for each in PEAK), *result.snr], cells, [colour for *_, colour in rows])


def small_print(result: ExplorerResult) -> None:
    if result.shown == "theories":
        comparison(result, "Theory", [(t.label, ours, COLOURS[t.name]) for t, ours in result.every_theory.items()])
    by, marked = result.observation, result.continued or result.shown == "theories"
    tail = "† This SNR comes mostly from the dotted part of the spectrum, which is only continued. " * bool(marked)
    own = f" Your curve: {by.own.convention}" if by.own else ""
    frame.note(f"{tail}The signal-to-noise ratios are for {by.time}. {by.convention}{own}")


def _snrs(result: ExplorerResult, transition: Transition) -> dict[str, tuple[str, bool]]:
    """Each as text, and whether it reaches the threshold."""
    found = {}
    for name, each in result.observation.detectors.items():
        snr = result.snr[name] if transition is result.transition else each.snr(transition.omega_h2)
        text = "≈ " * (not transition.curve.final) + FORMS["snr"](snr) + " †" * bool(continued(transition, each))
        found[name] = text, bool(snr >= result.observation.threshold)
    return found
