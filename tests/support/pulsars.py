"""Made-up free spectra in ceffyl's format."""

import io
import zipfile

import numpy as np

YEAR_S, H100_HZ = 365.25 * 86400, 1e5 / 3.0856775814913673e22
FREQUENCY_HZ = np.arange(1, 15) / (16 * YEAR_S)


def log10_rho(omega_h2, f=FREQUENCY_HZ):
    return np.log10(H100_HZ**2 * omega_h2 * f[0] / (8 * np.pi**4 * f**5)) / 2


def power_law(log10_amplitude, gamma, f=FREQUENCY_HZ):
    return 2 * np.pi**2 * 10 ** (2 * log10_amplitude) * (f * YEAR_S) ** (5 - gamma) / (3 * H100_HZ**2 * YEAR_S**2)


def gaussians(omega_h2, errors, nodes=4000):
    """The three arrays, for Gaussians in log₁₀h²Ω around a spectrum."""
    grid, width = np.linspace(-15, -1, nodes), np.broadcast_to(errors, 14)[:, None] / 2
    density = -(((grid - log10_rho(omega_h2)[:, None]) / width) ** 2) / 2 - np.log(width * np.sqrt(2 * np.pi))
    return {"freqs.npy": FREQUENCY_HZ, "log10rhogrid.npy": grid, "density.npy": density[None]}


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


def zipped(files, folder=""):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(folder + name, content if isinstance(content, bytes) else npy(content))
    return file.getvalue()


def like_nanograv(log10_amplitude=-14.2):
    """A power law with about NANOGrav's errors, whose densities are as rough as a kernel estimate's."""
    files = gaussians(power_law(log10_amplitude, 3.2), np.linspace(0.25, 1.4, 14), 10_000)
    ripple = 0.1 * np.sin(150 * files["log10rhogrid.npy"] + np.arange(14)[:, None])
    return zipped(files | {"density.npy": np.maximum(files["density.npy"] + ripple, -35)}, "made-up_{hd}/")
