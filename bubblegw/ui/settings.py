"""The controls that the Explorer and the Reach page share, with their help."""

from typing import Any

from bubblegw.charts.numbers import as_typed, pretty
from bubblegw.checks import to_float
from bubblegw.history.models import MODELS, WIDTH
from bubblegw.history.options import has_width, make_family
from bubblegw.ui import controls
from bubblegw.ui.controls import COARSE_STEPS, ladder
from bubblegw.ui.link import Link

MODEL_NAMES = {name: name.capitalize() for name in MODELS}
MODEL_HELP = "How bubbles appear. " + " ".join(f"**{MODEL_NAMES[n]}**: {m.summary}" for n, m in MODELS.items())

_TEMPERATURES = ladder(1e-3, 1e15, COARSE_STEPS)
_SLIDERS = {
    "alpha_star": (
        r"Strength $\alpha_*$",
        ladder(1e-4, 1),
        "The vacuum energy over the total energy, at the collisions.",
        "",
    ),
    "alpha": (r"Strength $\alpha$", ladder(1e-4, 100), "The vacuum energy over the radiation's: α* = α/(1+α).", ""),
    "t_nuc": (
        r"Temperature $T_\text{nuc}$",
        _TEMPERATURES,
        "When the first bubbles appear: one in each Hubble sphere.",
        " GeV",
    ),
    "t_star": (
        r"Temperature $T_*$",
        _TEMPERATURES,
        "When the bubbles collide, and 1/e of space is still false vacuum.",
        " GeV",
    ),
    "h_nuc": (
        r"Hubble rate $H_\text{nuc}$",
        ladder(1e-25, 1e13, (1, 2, 5)),
        "The expansion rate when the first bubbles appear.",
        " GeV",
    ),
    "t_reheat": (
        r"Reheating $T_\text{rh}$",
        _TEMPERATURES,
        "When the radiation era begins, after the transition.",
        " GeV",
    ),
    "width": (r"Width $\beta\sigma$", ladder(WIDTH.low, WIDTH.high), "How long nucleation lasts, in units of 1/β.", ""),
    "t_ratio": (
        r"Sector's $T/T_\text{SM}$",
        ladder(1e-3, 1),
        "How much colder than the Standard Model the table's sector is.",
        "",
    ),
}


def slider(link: Link[Any], name: str) -> None:
    if name == "beta_over_h":
        values = controls.beta_over_h_steps(_bound(link.params))
        help = "How fast the transition is, compared with the expansion. The smaller, the more the expansion matters."
        controls.log_slider(link, name, r"Speed $\beta/H_*$", values, help)
    else:
        controls.log_slider(link, name, *_SLIDERS[name])


def _bound(params: dict[str, str]) -> float:
    return make_family(params.get("model"), params.get("width"), params.get("w")).allowed.low


def with_model(params: dict[str, str], model: str) -> dict[str, str | None]:
    return {"model": model, "width": params.get("width", "1") if has_width(model) else None}


def change_model(link: Link[Any], **changes: str | None) -> None:
    """Change what bounds β/H*. If its value is then too low it is raised, and the user is told."""
    params = {name: value for name, value in (link.params | changes).items() if value is not None}
    try:
        bound = _bound(params)
    except ValueError:
        bound = 0  # the change itself will say what is wrong
    if to_float(params.get("beta_over_h")) <= bound:
        raised = controls.beta_over_h_steps(bound)[3]
        if link.attach({}, **changes | {"beta_over_h": as_typed(raised)}):
            link.notice(f"β/H* is now {raised:g}: this history needs it above {pretty(bound, 4)}.")
    else:
        link.change(**changes)


def plasma(link: Link[Any]) -> None:
    controls.box(link, "kappa", r"Efficiency $\kappa$", "The share of the vacuum energy that goes into the walls.", "1")
    help = "Relativistic degrees of freedom. Empty: the Standard Model's at each temperature."
    controls.box(link, "g_star", "Degrees of freedom $g_*$", help, "Standard Model")


def observation(link: Link[Any]) -> None:
    controls.box(
        link, "years", "Observing time [yr]", "For the interferometers. Pulsar arrays keep their 20 years.", "1"
    )
    controls.box(
        link, "snr", "SNR threshold", "The signal-to-noise ratio that counts as a detection, and sets the curves.", "1"
    )
