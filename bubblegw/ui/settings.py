"""The controls that several pages share."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from bubblegw import tables
from bubblegw.base.checks import as_typed, to_float
from bubblegw.base.options import Given, Number, Option, read_text
from bubblegw.charts.numbers import pretty
from bubblegw.collisions.options import (
    BETA_OVER_H,
    MODEL,
    THEORY,
    equation_of_state,
    example_parameters,
    family,
    family_options,
    model_parameters,
    own_parameters,
    own_theory_parameters,
    theory_parameters,
)
from bubblegw.collisions.theories import THEORIES
from bubblegw.detectors import FOREGROUNDS, KINDS
from bubblegw.detectors.observation import CURVE, CURVE_COLUMNS, CURVE_KIND, OF_DETECTORS, OWN_CURVE
from bubblegw.detectors.own import MAX_ROWS
from bubblegw.errors import InputError
from bubblegw.fluid.budget import SHELLS, SOUND
from bubblegw.history.background import RADIATION
from bubblegw.history.models import MODELS
from bubblegw.today.source_options import (
    ALL,
    ALPHA_EQ,
    ALPHA_INF,
    FLUID,
    FRICTION,
    KAPPA,
    V_WALL,
    WHICH_SOURCES,
    has_all_sources,
    own_source_parameters,
    source_options,
    source_parameters,
)
from bubblegw.today.sources import COLLISIONS
from bubblegw.ui import controls
from bubblegw.ui.binding import Change, action
from bubblegw.ui.link import Link, left_out
from bubblegw.ui.uploads import Draft, Slot

_WALLS = {COLLISIONS: "Run away", ALL: "Held by friction"}
_WALLS_HELP = (
    "**Run away**: the walls keep the released energy, and their collisions make the gravitational waves. "
    "**Held by friction**: the walls pass the energy to the plasma, whose sound waves and turbulence are added to the "
    "signal. You can set the friction under More settings."
)
_FLUIDS = {"": "Chosen by the strength", SOUND: "Sound waves and turbulence", SHELLS: "Relativistic shells"}
_FLUID_HELP = (
    "How the fluid radiates. Relativistic shells move with the walls, and form in a detonation with (1 − κ)α above 1."
)


def theory(link: Link[Any], change: Change) -> None:
    labels = {name: each.label for name, each in THEORIES.items()}
    help = " ".join(f"**{each.label}**: {each.about.summary}" for each in THEORIES.values())
    controls.choice(
        "theory", THEORY.label, labels, link.given[THEORY], change, help, partial(st.radio, horizontal=True)
    )


def model(link: Link[Any], change: Change | None = None, more: Mapping[str, str] = {}, widget: Any = None) -> None:
    """Draw the choice of a nucleation model. `more` maps further choices to their descriptions."""
    about = {name: each.summary for name, each in MODELS.items()} | dict(more)
    labels = {name: name.capitalize() for name in about}
    help = " ".join([MODEL.help, *(f"**{labels[name]}**: {text}" for name, text in about.items())])
    now = link.given[MODEL] if MODEL in link.given else next(iter(more))
    change = change or (lambda name: change_model(link, **with_model(name)))
    controls.choice("model", MODEL.label, labels, now, change, help, widget)


def sliders(link: Link[Any], options: Iterable[Option[Any]]) -> None:
    """Draw a slider for each of these options that is set and has one.

    A parameter of the model, the theory or a source that has no slider gets a box.
    """
    own = {
        option.name: option
        for option in (
            *own_parameters(link.given),
            *own_theory_parameters(link.given),
            *own_source_parameters(link.given),
        )
    }
    for option in (own.get(option.name, option) for option in options):
        if isinstance(option, Number) and option in link.given and (option.slider or option.name in own):
            (controls.slider if option.slider else controls.box)(link, option)


def boxes(link: Link[Any], options: Iterable[Option[Any]]) -> None:
    """Draw a box for each of these numbers that applies and has no control elsewhere."""
    for option in options:
        if isinstance(option, Number) and not (
            option.slider
            or option in (*model_parameters(), *theory_parameters(), KAPPA, *source_options())
            or option.unless(link.given)
        ):
            controls.box(link, option)


def with_model(name: str) -> dict[str, str | None]:
    """Return the change to another nucleation model, with examples for that model's parameters."""
    return left_out(*model_parameters()) | {MODEL.name: name} | example_parameters(name).text()


def change_model(link: Link[Any], **changes: str | None) -> None:
    """Make a change that may move the lower bound on β/H*. If β/H* is then too low, raise it and tell the user."""
    params = {name: value for name, value in (link.params | changes).items() if value is not None}
    try:
        of_family = {option.name: params[option.name] for option in family_options() if option.name in params}
        bound = family(read_text(family_options(), of_family)).allowed.low
    except InputError:
        bound = 0  # the change itself will say what is wrong
    if to_float(params.get(BETA_OVER_H.name)) <= bound:
        raised = controls.positions(BETA_OVER_H.slider, bound)[3]
        if link.accepts(**changes | {BETA_OVER_H.name: as_typed(raised)}):
            link.notice(f"β/H* was raised to {raised:g}, because this model needs it above {pretty(bound, 4)}.")
    else:
        link.change(**changes)


def carry_over(link: Link[Any], choose_theory: Change) -> None:
    """Give a page that was reached by the navigation the theory and the model of the last page that had them."""
    if link.came_bare and (last := st.session_state.get("carried")):
        if MODEL in last and MODEL in link.given and (named := last.without(THEORY)) != _model(link):
            change_model(link, **left_out(*model_parameters()) | named.text())
        if last[THEORY] != link.given[THEORY]:
            choose_theory(last[THEORY])
        link.follow_address()
    link.came_bare = False
    st.session_state["carried"] = link.given.only((THEORY,)) | _model(link)


def _model(link: Link[Any]) -> Given:
    return link.given.only((MODEL, *model_parameters()))


def walls(link: Link[Any]) -> None:
    """Draw the choice between runaway walls and walls held by friction, and for the latter the wall speed."""

    def choose(name: str) -> None:
        link.change(**left_out(KAPPA, *source_options()) | ({WHICH_SOURCES.name: ALL} if name == ALL else {}))

    if equation_of_state(link.given) == RADIATION:
        now, radio = ALL if has_all_sources(link.given) else COLLISIONS, partial(st.radio, horizontal=True)
        controls.choice(WHICH_SOURCES.name, "Walls", _WALLS, now, choose, _WALLS_HELP, radio)
        sliders(link, (V_WALL, *(option for option in source_parameters() if option.slider)))


def fluid(link: Link[Any]) -> None:
    """Draw the box for κ and, with all sources, the settings of the fluid. κ and the friction replace each other."""

    def setter(option: Number, *replaced: Number) -> Change:
        emptied = left_out(*FRICTION) if option is ALPHA_INF else {option.name: None}
        return lambda text: link.change(
            **left_out(*replaced) | {option.name: text.strip()} if text.strip() else emptied
        )

    controls.box(link, KAPPA, setter(KAPPA, *FRICTION))
    if not has_all_sources(link.given):
        return
    controls.box(link, ALPHA_INF, setter(ALPHA_INF, KAPPA))
    if ALPHA_INF in link.given:
        controls.box(link, ALPHA_EQ)
    sliders(link, (option for option in source_parameters() if not option.slider))
    now = link.given.get(FLUID) or ""
    controls.choice(FLUID.name, FLUID.label, _FLUIDS, now, lambda name: link.change(fluid=name or None), _FLUID_HELP)


def observation(link: Link[Any]) -> None:
    boxes(link, OF_DETECTORS)
    controls.switch(link, FOREGROUNDS)


def own_curve(link: Link[Any]) -> None:
    def kind() -> str | None:
        """Return what the user's curve shows. The link holds this only while a curve is in use."""
        return link.given.get(CURVE_KIND) or link.remembered.get(CURVE_KIND.name)

    def use(draft: Draft, chosen: str | None = None) -> None:
        if chosen := chosen or kind():
            link.remembered[CURVE_KIND.name] = chosen
            link.attach(
                {CURVE.name: draft.file.content}, curve="upload", curve_kind=chosen, curve_columns=draft.columns
            )

    def choose_kind(chosen: str) -> None:
        if own.latest:
            replace(own, use=partial(use, chosen=chosen)).offer(own.latest)

    own = Slot(link, CURVE, tables.CURVE, CURVE_COLUMNS, use, MAX_ROWS, OWN_CURVE)
    own.inputs()
    if own.latest and own.latest.is_table:
        controls.choice("curve kind", CURVE_KIND.label, KINDS, kind(), choose_kind, CURVE_KIND.help, st.radio)
        own.readings()
        st.button("Remove my curve", on_click=action(own.remove))
