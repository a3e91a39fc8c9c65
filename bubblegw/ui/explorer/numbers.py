"""The Explorer's peak and SNRs."""

from collections.abc import Sequence

from bubblegw.charts.numbers import pretty, snr_text, temperature
from bubblegw.results.explorer import ExplorerResult
from bubblegw.results.readings import PEAK
from bubblegw.results.readings import headline as readings
from bubblegw.results.series import Series
from bubblegw.survey.snr import is_extrapolated
from bubblegw.today.options import COLLISION
from bubblegw.today.transition import Transition
from bubblegw.ui import frame


def headline(result: ExplorerResult) -> None:
    frame.figures(((each.name, each.text(result.transition)) for each in readings(result)), "headline")


def snrs(result: ExplorerResult) -> None:
    observation = result.observation
    own_snrs = _snrs(result, result.transition)
    cells = [(_ticked(name, is_detectable), text) for name, (text, is_detectable) in own_snrs.items()]
    frame.figures([(f"SNR in {observation.years:g} yr", f"✓ if ≥ {observation.threshold:g}"), *cells], "small snrs")


def comparison(result: ExplorerResult, title: str, rows: Sequence[Series]) -> None:
    """Show a table of the peaks and SNRs of several transitions, each with its name and colour."""
    cells = [
        [
            series.style["name"],
            *(each.text(series.transition) for each in PEAK),
            *(_ticked(text, is_detectable) for text, is_detectable in _snrs(result, series.transition).values()),
        ]
        for series in rows
    ]
    frame.table([title, *(each.name for each in PEAK), *result.snr], cells, [each.style["colour"] for each in rows])


def small_print(result: ExplorerResult) -> None:
    if result.shown == "theories":
        comparison(result, "Theory", result.view.beside())
    observation, marked = result.observation, result.continued or result.shown == "theories"
    tail = "† This SNR comes mostly from the dotted part of the spectrum, which is extrapolated. " if marked else ""
    self_noise = "".join(f" {text}" for text in result.loud_note)
    own = f" Your curve: {observation.own.convention}" if observation.own else ""
    frame.note(
        f"{_in_other_terms(result.transition)}{tail}The signal-to-noise ratios are for {observation.time}. "
        f"{observation.convention}{self_noise}{own}"
    )


def _in_other_terms(transition: Transition) -> str:
    """Return sentences with the transition's values at percolation and, if they were converted, at the collisions."""
    at_percolation = {
        "T_p": transition.t_perc_gev and temperature(transition.t_perc_gev),
        "α": transition.alpha_perc and pretty(transition.alpha_perc),
        "R*H": pretty(transition.r_star_h),
        "T d(S₃/T)/dT": transition.beta_over_h_action and pretty(transition.beta_over_h_action),
    }
    text = f"At percolation, {', '.join(f'{name} = {value}' for name, value in at_percolation.items() if value)}. "
    beta_over_h, alpha = pretty(transition.beta_over_h), pretty(transition.alpha)
    converted = f"Your values convert to β/H* = {beta_over_h} and α = {alpha} at the collisions. "
    return text if transition.values_at == COLLISION else converted + text


def _snrs(result: ExplorerResult, transition: Transition) -> dict[str, tuple[str, bool]]:
    """Return each detector's SNR as text, and whether it reaches the threshold."""
    snrs = {}
    for name, each in result.observation.detectors.items():
        snr = result.snr[name] if transition is result.transition else each.snr(transition.omega_h2)
        text = snr_text(snr, result.observation.threshold)
        text = text if transition.curve.final or text.startswith("<") else f"≈ {text}"
        text = (
            f"{text} †" if is_extrapolated(transition.continued_above_hz, each) and not text.startswith("<") else text
        )
        snrs[name] = text, bool(snr >= result.observation.threshold)
    return snrs


def _ticked(text: str, is_detectable: bool) -> str:
    return f"{text} ✓" if is_detectable else text
