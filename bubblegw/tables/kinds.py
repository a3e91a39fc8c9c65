"""The kinds of table, the roles that their columns play, and the field's names for them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from bubblegw.tables import units
from bubblegw.tables.header import parses
from bubblegw.tables.units import Units


@dataclass(frozen=True)
class Role:
    """Names are patterns for a header in one lower-case word: `/` is `over`, `*` is `star`, Greek is spelled out."""

    name: str
    description: str
    names: str
    units: Units = units.NUMBER
    vague_names: str = ""  # may mean this, or something else
    inverse_names: str = ""


@dataclass(frozen=True)
class Kind:
    name: str
    columns: tuple[Role, ...]

    @property
    def roles(self) -> Mapping[str, str]:
        """A short description of each role."""
        return {role.name: role.description for role in self.columns}


_T = "(?:t|temp|temperature)"
_NUC = "(?:n|nuc|nucl|nucleation)"
_PERC = "(?:p|per|perc|percolation)"
_H = f"(?:h|hubble)(?:star|{_NUC}|{_PERC})?"
_BETA = f"beta(?:star|{_NUC}|{_PERC})?"
_OMEGA = "omega?(?:gw|n|noise|eff|sens|pli|pls|plis)?0?"
_S = "s(?:n|h|eff|noise)"
_ACTION = "(?:s3|se|se3|s3e|s|sb|action|bounceaction)"
_VAGUE_CURVE = "strain|h|noise|sensitivity|strainnoise|strainsensitivity|spectraldensity"

POINTS = Kind(
    "points",
    (
        Role("alpha", "α = ρ₀/ρ_radiation", f"alpha(?:t?{_NUC}|t?{_PERC}|theta|rad)?|strength"),
        Role("alpha_star", "α* = ρ₀/ρ_total", "alphastar"),
        Role(
            "beta_over_h",
            "β/H*",
            f"{_BETA}(?:over|on|by|per|to)?{_H}(?:star|{_NUC}|{_PERC})?|boverh|boh",
            vague_names=f"{_BETA}|betatilde|tildebeta|betabar|barbeta",
            inverse_names=f"{_H}over{_BETA}|{_BETA}over{_H}inv1",
        ),
        Role("t_nuc", "nucleation temperature [GeV]", f"{_T}{_NUC}|{_NUC}{_T}", units.ENERGY, _T),
        Role(
            "t_star",
            "transition temperature T* [GeV]",
            f"{_T}(?:star|{_PERC})|percolation{_T}",
            units.ENERGY,
            f"{_T}|transition{_T}",
        ),
        Role("t_crit", "critical temperature (not used)", f"{_T}(?:c|cr|crit|critical)|critical{_T}", units.ENERGY),
        Role("h_nuc", "Hubble rate at nucleation [GeV]", f"(?:h|hubble){_NUC}", units.ENERGY),
        Role("kappa", "efficiency κ", "kappa(?:phi|φ|col|coll|wall|b|bubble)?|efficiency"),
        Role("g_star", "degrees of freedom g*", "gstar(?:rho|ρ|eff)?|geff|grho|gρ|dof|ndof"),
        Role("g_star_s", "entropy degrees of freedom g*s", "gstars|gsstar|geffs|heff"),
        Role("v_wall", "wall speed", "(?:v|xi)(?:w|wall)|vb|(?:bubble)?wall(?:speed|velocity)", units.SPEED),
        Role("label", "label", "labels?|names?|(?:benchmark|point)(?:name|point)?|bm|bp|tag|id"),
    ),
)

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
)

_ANY_NAME = re.compile(
    "|".join(
        pattern
        for kind in (POINTS, CURVE, BOUNCE)
        for role in kind.columns
        for pattern in (role.names, role.vague_names, role.inverse_names)
        if pattern
    )
)


def is_known_name(header: str) -> bool:
    """Whether a header means something in any kind of table, which tells a header from a title."""
    return any(_ANY_NAME.fullmatch(parts.name) for parts in parses(header))
