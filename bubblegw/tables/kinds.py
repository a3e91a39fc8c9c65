"""The kinds of table, the roles that their columns play, and the field's names for them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from bubblegw.tables import units
from bubblegw.tables.codes import CODES, Code
from bubblegw.tables.header import parses
from bubblegw.tables.spelling import flat
from bubblegw.tables.units import Units


@dataclass(frozen=True)
class Role:
    """A quantity that a column can give, with the headers that name it.

    The names are patterns for a header as one lower-case word: `/` is `over`, `*` is `star`, and Greek is spelled out.
    """

    name: str
    description: str
    names: str
    units: Units = units.NUMBER
    vague_names: str = ""  # may mean this, or something else
    inverse_names: str = ""
    optional: bool = False  # a column that only resembles this role is ignored, and never causes an error


@dataclass(frozen=True)
class Kind:
    """A kind of table, with the roles that its columns can have."""

    name: str
    columns: tuple[Role, ...]
    rivals: tuple[tuple[str, ...], ...] = ()  # groups of alternative roles, of which only one is used
    needs: tuple[tuple[str, ...], ...] = ()  # the table must have one role from each of these groups
    flag: str = "--columns"
    codes: tuple[Code, ...] = ()
    resembles: str = ""  # a pattern for other names that look like an input
    values_at: str = ""  # the moment that the user has asked for, which decides between columns
    reserved: tuple[int, ...] = ()  # the places of columns that have another use, and so no role

    @property
    def roles(self) -> Mapping[str, str]:
        """A short description of each role."""
        return {role.name: role.description for role in self.columns}

    def same_as(self, role: str) -> tuple[str, ...]:
        return next((roles for roles in self.rivals if role in roles), (role,))


_T = "(?:t|temp|temperature)"
_NUC = "(?:n|nuc|nucl|nucleation)"
_PERC = "(?:p|per|perc|percolation)"
_H = f"(?:h|hubble)(?:star|{_NUC}|{_PERC})?"
_BETA = f"beta(?:star|{_NUC}|{_PERC})?"
_OMEGA = "omega?(?:gw|n|noise|eff|sens|pli|pls|plis)?0?"
_S = "s(?:n|h|eff|noise)"
_ACTION = "(?:s3|se|se3|s3e|s|sb|action|bounceaction)"
_VAGUE_CURVE = "strain|h|noise|sensitivity|strainnoise|strainsensitivity|spectraldensity"

# What the field calls the options of a transition: `names`, `vague_names` and `inverse_names`. Such a column is always
# that option. Any other option is recognised by its own name, and its column is optional.
SPELLINGS = {
    "alpha": (f"alpha(?:t?{_NUC}|t?{_PERC}|theta|rad)?|strength", "", ""),
    "alpha_star": ("alphastar", "", ""),
    "beta_over_h": (
        f"{_BETA}(?:over|on|by|per|to)?{_H}(?:star|{_NUC}|{_PERC})?|boverh|boh",
        f"{_BETA}|betatilde|tildebeta|betabar|barbeta",
        f"{_H}over{_BETA}|{_BETA}over{_H}inv1",
    ),
    "t_nuc": (f"{_T}{_NUC}|{_NUC}{_T}", _T, ""),
    "t_star": (f"{_T}star", f"{_T}|transition{_T}", ""),
    "t_perc": (f"{_T}{_PERC}|percolation{_T}", "", ""),
    "h_nuc": (f"(?:h|hubble){_NUC}", "", ""),
    "kappa": ("kappa(?:phi|φ|col|coll|wall|b|bubble)?|efficiency", "", ""),
    "g_star": ("gstar(?:rho|ρ|eff)?|geff|grho|gρ|dof|ndof", "", ""),
    "g_star_s": ("gstars|gsstar|geffs|heff", "", ""),
}
_THEN = f"(?:star|{_PERC})"
_OPTIONAL_SPELLINGS = {
    "t_reheat": f"{_T}(?:reheat|reheating|reh|rh)|reheat(?:ing)?{_T}",
    "r_star_h": f"r(?:{_THEN}|sep|mean){{1,2}}h{_THEN}?|h{_THEN}?r{_THEN}|rh{_THEN}|h{_THEN}r",
}
BARE_SEPARATION = "rh|hr"  # R*H, but only in a table that has no other column for β/H or R*H
HUBBLE_RATE = _H
_LIKE_AN_INPUT = (
    f"{BARE_SEPARATION}|(?:alpha|beta|kappa|gstar|geff|heff|vwall|{_T}(?:nuc|perc|star|reh)).*|"
    f"{_T}[np]\\d*|.*(?:dof|temperature).*"
)
_OWN_ROLES = (  # these are recognised even where they do not set an option
    Role("t_crit", "critical temperature (not used)", f"{_T}(?:c|cr|crit|critical)|critical{_T}", units.ENERGY),
    Role("v_wall", "wall speed", "(?:v|xi)(?:w|wall)|vb|(?:bubble)?wall(?:speed|velocity)", units.SPEED),
    Role("alpha_inf", "least α for runaway walls", "alpha(?:inf|infty|infinity|∞)", optional=True),
    Role("alpha_eq", "friction that grows with γ", "alphaeq", optional=True),
    Role("label", "label", "labels?|names?|(?:benchmark|point)(?:name|point)?|bm|bp|tag|id", optional=True),
)


def points_kind(options: Mapping[str, str], values_at: str = "") -> Kind:
    """Return the `Kind` of a table of points. `options` has the unit of each option that a column can give."""
    roles = []
    for name, unit in options.items():
        if any(role.name == name for role in _OWN_ROLES):
            continue
        own = _OPTIONAL_SPELLINGS.get(name) or re.escape(flat(name).lower())
        names, vague, inverse = SPELLINGS.get(name, (own, "", ""))
        known, description = units.ENERGY if unit == "GeV" else units.NUMBER, f"{name} [{unit}]" if unit else name
        roles.append(Role(name, description, names, known, vague, inverse, optional=name not in SPELLINGS))
    rivals = (("t_nuc", "t_star", "t_perc", "h_nuc"), ("alpha", "alpha_star"))
    return Kind("points", (*roles, *_OWN_ROLES), rivals, codes=CODES, resembles=_LIKE_AN_INPUT, values_at=values_at)


def moment(header: str) -> str:
    """Return when a column's quantity is evaluated: `star`, `percolation`, `nucleation`, or "" if it is not said."""
    names = [parts.name for parts in parses(header)]
    endings = {
        "star": f"{_T}star",
        "percolation": f"percolation.*|.*(?<!tem){_PERC}",
        "nucleation": f"nucleation.*|.*{_NUC}",
    }
    return next((name for name, pattern in endings.items() if any(re.fullmatch(pattern, x) for x in names)), "")


_OF_CURVE = ("omega_h2", "omega", "strain", "psd", "asd")
CURVE = Kind(
    "curve",
    (
        Role("frequency", "frequency [Hz]", "f|freqs?|frequency|frequencies|nu|fgw|f0", units.FREQUENCY),
        Role(
            "omega_h2",
            "h²Ω",
            f"(?:noise|pli)?(?:h0?2(?:star)?{_OMEGA}|{_OMEGA}(?:star)?h0?2(?:gw)?)",
            vague_names=f"{_OMEGA}|noise|sensitivity",
        ),
        Role("omega", "Ω, without h²", "", vague_names=_OMEGA),
        Role(
            "strain",
            "characteristic strain",
            "hc|hchar|hn|char(?:acteristic)?strain(?:hc)?",
            units.NUMBER,
            _VAGUE_CURVE,
        ),
        Role(
            "psd",
            "noise power spectral density [1/Hz]",
            f"(?:strain|noise)?(?:psd|powerspectraldensity)|{_S}",
            units.PER_HZ,
            f"s|{_VAGUE_CURVE}",
        ),
        Role(
            "asd",
            "noise amplitude spectral density [1/√Hz]",
            f"(?:strain|noise)?(?:asd|amplitudespectraldensity)|sqrt(?:{_S}|s|psd)|{_S}(?:1over2|05)",
            units.PER_ROOT_HZ,
            _VAGUE_CURVE,
        ),
    ),
    rivals=(_OF_CURVE,),
    needs=(("frequency",), _OF_CURVE),
    flag="--curve-columns",
)

BOUNCE = Kind(
    "bounce action",
    (
        Role("t", "temperature [GeV]", _T, units.ENERGY),
        Role("s3_over_t", "action S₃/T", f"{_ACTION}(?:over|on|by)t|s3t", vague_names="s|se|sb|(?:bounce)?action"),
        Role("s3", "action S₃ [GeV]", "s3|se3|s3e", units.ENERGY, "s|se|sb|(?:bounce)?action"),
        Role("gamma", "nucleation rate Γ [GeV⁴]", "gamma(?:overv|nuc)?|(?:nucleation|decay)?rate", units.ENERGY_4),
        Role("delta_v", "vacuum energy ΔV [GeV⁴]", "(?:delta|d)v(?:eff)?|vacuumenergy", units.ENERGY_4),
    ),
    needs=(("t",), ("s3_over_t", "s3", "gamma")),
    resembles="(?:delta|d)?v.*|s3.*",
)

_ROLES = [role for kind in (points_kind(dict.fromkeys(SPELLINGS, "")), CURVE, BOUNCE) for role in kind.columns]
_SURE_NAME = re.compile(
    "|".join(filter(None, (pattern for role in _ROLES for pattern in (role.names, role.inverse_names))))
)
_VAGUE_NAME = re.compile("|".join(filter(None, (role.vague_names for role in _ROLES))))


def is_known_name(header: str, surely: bool = False) -> bool:
    """Return whether a header means something in any kind of table. This tells a header from a title."""
    names = [parts.name for parts in parses(header)]
    return any(map(_SURE_NAME.fullmatch, names)) or (not surely and any(map(_VAGUE_NAME.fullmatch, names)))
