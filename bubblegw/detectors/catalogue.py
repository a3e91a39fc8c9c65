"""The built-in detectors, from the lowest frequencies to the highest. To add a detector, add one entry."""

from collections.abc import Mapping

from bubblegw.detectors import noise
from bubblegw.detectors.detector import Detector, Frozen
from bubblegw.history.cosmology import YEAR_S

_DAY_S = 86_400.0
_PULSAR_YEARS = 20.0


def _pulsar_array(name: str, description: str, *, pulsars: int, timing_error_s: float, cadence_s: float) -> Detector:
    return Detector(
        name=name,
        description=description,
        reference="Schmitz, arXiv:2002.04615",
        band_hz=(1 / (_PULSAR_YEARS * YEAR_S), 1 / cadence_s),
        channels=2,
        noise=noise.PulsarArray(pulsars=pulsars, timing_error_s=timing_error_s, cadence_s=cadence_s),
        years=_PULSAR_YEARS,
        fixed_years=True,
    )


_ENTRIES = (
    _pulsar_array("SKA", "Square Kilometre Array pulsars", pulsars=50, timing_error_s=30e-9, cadence_s=7 * _DAY_S),
    _pulsar_array("IPTA", "International Pulsar Timing Array", pulsars=20, timing_error_s=1e-7, cadence_s=14 * _DAY_S),
    Detector(
        name="LISA",
        description="Laser Interferometer Space Antenna",
        reference="Robson, Cornish & Liu, arXiv:1803.01944",
        band_hz=(1e-5, 1.0),
        channels=1,
        noise=noise.lisa,
        hears_binaries=True,
    ),
    Detector(
        name="Taiji",
        description="Space interferometer in solar orbit",
        reference="Phys. Rev. D 107, 064021",
        band_hz=(1e-5, 1.0),
        channels=1,
        noise=noise.taiji,
        hears_binaries=True,
    ),
    Detector(
        name="TianQin",
        description="Space interferometer in Earth orbit",
        reference="Class. Quantum Grav. 33, 035010",
        band_hz=(1e-4, 1.0),
        channels=1,
        noise=noise.tianqin,
        hears_binaries=True,
    ),
    Detector(
        name="DECIGO",
        description="Decihertz space interferometer",
        reference="arXiv:1410.6618, with the overlap tuned to arXiv:2002.04615",
        band_hz=(1e-3, 10.0),
        channels=2,
        noise=noise.decigo,
    ),
    Detector(
        name="BBO",
        description="Big Bang Observer",
        reference="Crowder & Cornish (2005), with bubblegw's fit to the overlap",
        band_hz=(1e-3, 10.0),
        channels=2,
        noise=noise.bbo,
    ),
    Detector(
        name="ET",
        description="Einstein Telescope",
        reference="bubblegw's fit to ET-D, arXiv:1012.0908",
        band_hz=(1.0, 1e4),
        channels=2,
        noise=noise.einstein_telescope,
    ),
    Detector(
        name="CE",
        description="Cosmic Explorer, 2016 design",
        reference="bubblegw's fit to LIGO-P1600143",
        band_hz=(5.0, 5e3),
        channels=1,
        noise=noise.cosmic_explorer,
    ),
    Detector(
        name="HLVK",
        description="LIGO, Virgo and KAGRA at design sensitivity",
        reference="bubblegw's fit, tuned to arXiv:2002.04615",
        band_hz=(10.0, 5e3),
        channels=2,
        noise=noise.hlvk,
    ),
)

DETECTORS: Mapping[str, Detector] = Frozen({detector.name: detector for detector in _ENTRIES})
