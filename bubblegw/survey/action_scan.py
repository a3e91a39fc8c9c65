"""The scan of a model's bounce actions. The workers solve each point, and the cache keeps the results."""

import hashlib
import json
from collections.abc import Callable, Mapping
from dataclasses import astuple
from functools import partial
from typing import Any, Self

import numpy as np

from bubblegw import tables
from bubblegw.base import budget
from bubblegw.base.checks import Floats
from bubblegw.base.options import Given
from bubblegw.collisions.choice import choose_theory, chosen_by_alpha_in_brief
from bubblegw.collisions.description import describe_shape
from bubblegw.collisions.methods import default_rtol, expansion, missed, stopped_short
from bubblegw.collisions.options import ALPHA, BOUNCE, STRENGTHS, THEORY
from bubblegw.detectors.observation import Observation
from bubblegw.errors import InputError
from bubblegw.history.action import action_of_columns
from bubblegw.jobs.cache import store
from bubblegw.jobs.dispatch import Pending, shared_queue
from bubblegw.jobs.pieces import Separate
from bubblegw.survey.action_table import ActionTable
from bubblegw.survey.points import MissingColumn, as_note
from bubblegw.survey.results import Scan
from bubblegw.tables.files import upload
from bubblegw.today.conversion import strong_theory
from bubblegw.today.description import describe
from bubblegw.today.options import COLLISION, SPEED, T_STAR, transition_options
from bubblegw.today.outcome import Outcome
from bubblegw.today.percolation import at_percolation
from bubblegw.today.redshift import Epoch, redshift
from bubblegw.today.scaled import OneShape
from bubblegw.today.source_options import (
    ALL,
    ALPHA_EQ,
    ALPHA_INF,
    KAPPA,
    OF_WALLS,
    V_WALL,
    WHICH_SOURCES,
    check_budget,
    source_options,
    spacing,
)

AT_A_TIME = 256  # points in one job, which bounds memory
_SHOWN = {name: name for name in ("beta_over_h", "alpha", "t_nuc_gev")}


def solve_point(columns: Mapping[str, Floats], given: Given) -> Floats:
    """Return the expensive results for one point, or the reason that it has none, packed as numbers for the cache."""
    try:
        given = given.plus({BOUNCE: action_of_columns(columns)})
        choice = choose_theory(given, strong_theory(given))
        named = choice.written_into(given).checked(transition_options())
        history = describe_shape(named).history()
        described = describe(named, history)
        epoch = redshift(described, *expansion(history))
        rtol = default_rtol(history)
        curve = described.theory.integrator.integrate(history.problem, rtol)
    except InputError as error:
        return _packed({"reason": error.cause}, np.empty(0))
    percolation = at_percolation(Outcome(described, 1, OneShape(curve), epoch), history)
    facts = {
        "options": {THEORY.name: choice.theory.name, SPEED.name: history.beta_over_h, T_STAR.name: described.time},
        "alpha": float(described.alpha),
        "epoch": [None if x is None else float(x) for x in astuple(epoch)],
        "others": {name: float(values[0]) for name, values in percolation.items()},
        "notes": [
            *([chosen_by_alpha_in_brief(choice.theory.name)] if choice.by_default else []),
            *history.warnings,
            *stopped_short(curve, history),
            *missed(curve, rtol, choice.theory),
        ],
    }
    return _packed(facts, curve.pack())


def _packed(facts: Mapping[str, Any], curve: Floats) -> Floats:
    """Return the facts and the curve as one array. The cache holds only numbers, so the facts become JSON bytes."""
    text = np.frombuffer(json.dumps(facts).encode(), np.uint8)
    return np.concatenate([[len(text)], text, curve])


def _unpacked(packed: Floats) -> tuple[dict[str, Any], Floats]:
    end = 1 + int(packed[0])
    return json.loads(packed[1:end].astype(np.uint8).tobytes()), packed[end:]


class ActionScan(Scan):
    """A scan of a table of bounce actions. It has no results until `run` is called.

    On a page, `run` raises `Pending` until the job queue has computed all points.
    """

    def __init__(self, actions: ActionTable, by: Observation) -> None:
        super().__init__(
            actions.own, [actions.label(i) for i in range(len(actions.rows))], by, _SHOWN, actions.has_all_sources
        )
        self.actions, self.remarks, self.label_header = actions, actions.remarks, None
        self.own_options = {option.name for option in actions.options}
        if not self.fluid and KAPPA not in actions.options and actions.options_of(0)[KAPPA] == KAPPA.default:
            self.remarks.append("The walls are assumed to run away, with κ = 1.")
        options = [option for option in transition_options() if option not in STRENGTHS and option is not BOUNCE]
        shared = actions.fixed.plus({BOUNCE: None})
        shared.checked([option for option in options if option is not ALPHA_EQ or ALPHA_INF not in actions.options])
        if not {KAPPA, *OF_WALLS} & actions.options.keys():
            check_budget(actions.options_of(0))
        has_strength = any(option in actions.fixed or option in actions.options for option in STRENGTHS)
        if "delta_v" not in actions.found and not has_strength:
            raise MissingColumn("ΔV or strength", STRENGTHS[::-1])
        for option in (option for option in STRENGTHS if option in actions.fixed and "delta_v" in actions.found):
            cause = f"{option.name} does not apply here, because the table's ΔV fixes the strength."
            raise InputError(cause, "Leave it out.", option=option.name)

    def options_of(self, point: int) -> Given:
        action = upload(tables.write_csv(self.actions.columns_of(point)).encode())
        return self.actions.options_of(point).plus({BOUNCE: action, THEORY: self.theories[point]})

    def run(self, progress: Callable[[int], object] = lambda points: None) -> Self:
        for start in range(0, len(self.labels), AT_A_TIME):
            points = range(start, min(start + AT_A_TIME, len(self.labels)))
            calls, keys = {}, {}
            for point in points:
                try:
                    keys[point], call = self._call(point)
                    calls[keys[point]] = call
                except InputError as error:
                    self.notes[point] = as_note(error)
            solved = dict(zip(calls, _solved(Separate(calls), len(points), progress) if calls else (), strict=True))
            for point, key in keys.items():
                try:
                    self._enter(point, *_unpacked(solved[key]))
                except InputError as error:  # the fluid has no steady flow, for example
                    self.notes[point] = as_note(error)
        return self

    def _call(self, point: int) -> tuple[str, Callable[[], Floats]]:
        """Return a point's key in the cache, and the call that solves it. The walls' options are applied later."""
        columns, given = (
            self.actions.columns_of(point),
            self.actions.options_of(point).without(KAPPA, *source_options()),
        )
        given = given.plus({WHICH_SOURCES: ALL, KAPPA: 1.0} if self.fluid else {})  # this can affect the theory
        digest = hashlib.sha256(repr([*columns, *sorted(given.keywords().items())]).encode())
        digest.update(np.concatenate(list(columns.values())).tobytes())
        return f"point of a scan 1/{digest.hexdigest()[:32]}", partial(solve_point, columns, given)

    def _enter(self, point: int, facts: Mapping[str, Any], curve: Floats) -> None:
        """Record one point's results, from what `solve_point` has returned for it."""
        if "reason" in facts:
            self.notes[point] = as_note(facts["reason"])
            return
        given = self.actions.options_of(point).without(*STRENGTHS).plus({ALPHA: facts["alpha"]})
        described = describe(given.plus({option: facts["options"][option.name] for option in (THEORY, SPEED, T_STAR)}))
        shape = OneShape(described.theory.integrator.unpack(curve))
        outcome = Outcome(described, 1, shape, Epoch(*facts["epoch"]))
        percolation = facts["others"] | {"r_star_h": facts["others"]["r_star_h"] * spacing(given[V_WALL])}
        self.record(np.array([point]), outcome, percolation, dict.fromkeys(facts["notes"], True))
        self.values_at[point] = COLLISION


def _solved(job: Separate, count: int, progress: Callable[[int], object]) -> list[Floats]:
    """Return the results of a job for `count` points, from the cache or from the workers."""
    done = 0

    def show(fraction: float) -> None:
        nonlocal done
        if (more := round(fraction * count) - done) > 0:
            done += more
            progress(more)

    if (results := job.stored(store())) is None:
        results = shared_queue().peek(job) if budget.current() else shared_queue().wait(job, progress=show)
    if results is None:
        raise Pending(job, "The job queue is computing your points.")
    show(1)
    return results
