"""From the options that users give to a history."""

import dataclasses
from collections.abc import Sequence

from bubblegw.checks import Range, one_of, refuse_given
from bubblegw.cosmology import Plasma
from bubblegw.errors import InputError
from bubblegw.history.action import Source, read_action
from bubblegw.history.bounce import bounce_history
from bubblegw.history.history import RADIATION, Family, History
from bubblegw.history.models import MODELS, Nucleation

W = Range("w", 0, 1, "the equation of state runs from matter (0) through radiation (1/3) to kination (1)")
VACUUM_DECAY = Range("vacuum_decay", 0, 4, "κρ₀ ∝ a^(−vacuum_decay) runs from a constant to radiation")
T_RATIO = Range(
    "t_ratio", 1e-6, 1, "a hidden sector must be colder than the Standard Model, which drives the expansion"
)
G_STAR = Range("g_star", 1, 1e5, "it counts the relativistic degrees of freedom")
G_STAR_S = dataclasses.replace(G_STAR, name="g_star_s")

Model = str | Nucleation | History | None


def make_plasma(g_star: object, g_star_s: object) -> Plasma:
    return Plasma(
        None if g_star is None else G_STAR.check(g_star), None if g_star_s is None else G_STAR_S.check(g_star_s)
    )


def has_width(model: str) -> bool:
    return any(field.name == "width" for field in dataclasses.fields(MODELS[model]))


def make_family(model: object = None, width: object = None, w: object = None, vacuum_decay: object = None) -> Family:
    if isinstance(model, Nucleation):
        refuse_given("the model object has its own parameters", width=width)
    elif has_width(name := one_of("model", "exponential" if model is None else model, MODELS)):
        if width is None:
            raise InputError(f"width is missing: the {name} model needs it, as the rate's width in units of 1/β.")
        model = MODELS[name](width)  # type: ignore[call-arg]
    else:
        refuse_given(f"the {name} model has no width", width=width)
        model = MODELS[name]()
    state = RADIATION if w is None else W.check(w)
    decay = 0.0 if vacuum_decay is None else VACUUM_DECAY.check(vacuum_decay)
    return Family(model, RADIATION if abs(state - RADIATION) <= 1e-6 else state, decay)


def make_history(
    *,
    model: Model = None,
    beta_over_h: object = None,
    width: object = None,
    w: object = None,
    vacuum_decay: object = None,
    bounce: Source | None = None,
    columns: str | Sequence[str] | None = None,
    t_ratio: object = None,
    plasma: Plasma | None = None,
) -> History:
    parameters = {"beta_over_h": beta_over_h, "width": width, "w": w, "vacuum_decay": vacuum_decay}
    if bounce is not None:
        refuse_given("a bounce table fixes the whole history", model=model, **parameters)
        ratio = 1.0 if t_ratio is None else T_RATIO.check(t_ratio)
        return bounce_history(read_action(bounce, columns), plasma or Plasma(), ratio)
    refuse_given("it belongs to a bounce table", t_ratio=t_ratio, columns=columns)
    if isinstance(model, History):
        refuse_given("the model given is a whole history", **parameters)
        return model
    family = make_family(model, width, w, vacuum_decay)
    if beta_over_h is None:
        raise InputError(
            f"beta_over_h is missing: give β/H*, the speed of the transition, as a number {family.allowed}."
        )
    return family.history(beta_over_h)
