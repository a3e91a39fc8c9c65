"""The papers that a view can rest on, as BibTeX."""

from collections.abc import Iterable

from bubblegw.base.options import Given
from bubblegw.today.source_options import ALPHA_INF, has_all_sources
from bubblegw.today.sources import SOURCES
from bubblegw.version import __version__

PAPER, SENSITIVITY, DEGREES_OF_FREEDOM, VEGAS = "2509.16073", "2002.04615", "1803.01038", "2009.05112"
FOREGROUNDS, FRICTION_AND_SHELLS = "2403.03723", "2208.11697"
BINARIES, FREE_SPECTRUM = "2306.16219", "2303.15442"
OF_CURVES = {
    "LISA": "1803.01944",
    "O3": "2101.12130",
    "O4a": "2508.20721",
    "NANOGrav": "2306.16213",
    "N_eff": "1807.06209",
}

_LVK = "{LIGO Scientific, Virgo and KAGRA Collaborations}"
_PAPERS = {
    PAPER: ("Yamada, Masaki", "Analytic derivation of GW spectrum from bubble collisions in FLRW Universe"),
    "2511.15687": (
        "Lewicki, Marek and Vaskonen, Ville",
        "Impact of cosmic expansion on gravitational wave spectra from strongly supercooled first-order phase "
        "transitions",
    ),
    "1707.03111": (
        "Jinno, Ryusuke and Takimoto, Masahiro",
        "Gravitational waves from bubble dynamics: beyond the envelope",
    ),
    "1712.06869": ("Konstandin, Thomas", "Gravitational radiation from a bulk flow model"),
    SENSITIVITY: (
        "Schmitz, Kai",
        "New sensitivity curves for gravitational-wave signals from cosmological phase transitions",
    ),
    DEGREES_OF_FREEDOM: (
        "Saikawa, Ken'ichi and Shirai, Satoshi",
        "Primordial gravitational waves, precisely: the role of thermodynamics in the Standard Model",
    ),
    VEGAS: ("Lepage, G. Peter", "Adaptive multidimensional integration: VEGAS enhanced"),
    "1803.01944": (
        "Robson, Travis and Cornish, Neil J. and Liu, Chang",
        "The construction and use of LISA sensitivity curves",
    ),
    "2101.12130": (
        _LVK,
        "Upper limits on the isotropic gravitational-wave background from Advanced LIGO and Advanced Virgo's third "
        "observing run",
    ),
    "2508.20721": (
        _LVK,
        "Upper limits on the isotropic gravitational-wave background from the first part of LIGO, Virgo, and KAGRA's "
        "fourth observing run",
    ),
    "2306.16213": (
        "{NANOGrav Collaboration}",
        "The NANOGrav 15 yr data set: evidence for a gravitational-wave background",
    ),
    BINARIES: ("{NANOGrav Collaboration}", "The NANOGrav 15 yr data set: search for signals from new physics"),
    FREE_SPECTRUM: (
        "Lamb, William G. and Taylor, Stephen R. and van Haasteren, Rutger",
        "Rapid refitting techniques for Bayesian spectral characterization of the gravitational wave background using "
        "pulsar timing arrays",
    ),
    "1807.06209": ("{Planck Collaboration}", "Planck 2018 results. VI. Cosmological parameters"),
    "1605.01403": (
        "Jinno, Ryusuke and Takimoto, Masahiro",
        "Gravitational waves from bubble collisions: an analytic derivation",
    ),
    "0806.1828": (
        "Huber, Stephan J. and Konstandin, Thomas",
        "Gravitational wave production by collisions: more bubbles",
    ),
    "2012.07826": (
        "Lewicki, Marek and Vaskonen, Ville",
        "Gravitational waves from colliding vacuum bubbles in gauge theories",
    ),
    "2208.11697": (
        "Lewicki, Marek and Vaskonen, Ville",
        "Gravitational waves from bubble collisions and fluid motion in strongly supercooled phase transitions",
    ),
    "2403.03723": (
        "Caprini, Chiara and others",
        "Gravitational waves from first-order phase transitions in LISA: reconstruction pipeline and physics "
        "interpretation",
    ),
    "1004.4187": (
        "Espinosa, Jose R. and Konstandin, Thomas and No, Jose M. and Servant, Geraldine",
        "Energy budget of cosmological first-order phase transitions",
    ),
    "1903.09642": (
        "Ellis, John and Lewicki, Marek and No, Jose Miguel and Vaskonen, Ville",
        "Gravitational wave energy budget in strongly supercooled phase transitions",
    ),
    "1512.06239": (
        "Caprini, Chiara and others",
        "Science with the space-based interferometer eLISA. II: Gravitational waves from cosmological phase "
        "transitions",
    ),
}


def of_sources(given: Given) -> list[str]:
    """Return the papers behind the fluid's sources and the friction, as far as these options use them."""
    if not has_all_sources(given):
        return []
    friction = ["1903.09642"] if ALPHA_INF in given else []
    return [*(number for source in SOURCES.values() for number in source.references), FRICTION_AND_SHELLS, *friction]


def _entry(kind: str, key: str, **fields: str) -> str:
    return f"@{kind}{{{key},\n" + "".join(f"  {name} = {{{text}}},\n" for name, text in fields.items()) + "}\n"


def bibtex(arxiv_numbers: Iterable[str]) -> str:
    entries = []
    for number in dict.fromkeys(arxiv_numbers):
        author, title = _PAPERS[number]
        found_at = {"year": f"20{number[:2]}", "eprint": number, "archivePrefix": "arXiv"}
        entries.append(_entry("article", f"arXiv:{number}", author=author, title=f"{{{title}}}", **found_at))
    software = _entry("misc", "bubblegw", author="{The bubblegw developers}", title=f"{{bubblegw {__version__}}}")
    return "\n".join([*entries, software])
