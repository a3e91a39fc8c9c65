"""Reading free spectra, and their likelihood. All files are made up."""

import hashlib
import pickle
import zipfile

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm

from bubblegw import InputError, PulsarData
from bubblegw.inference import archive
from tests.support.pulsars import FREQUENCY_HZ, gaussians, log10_rho, npy, power_law, zipped

TRUTH = power_law(-14.2, 3.2)
FILES = gaussians(TRUTH, 0.4)
OTHER = gaussians(10 * TRUTH, 0.4)
GRID = FILES["log10rhogrid.npy"]
STEP = GRID[1] - GRID[0]


def test_the_likelihood_is_the_density_at_the_nearest_node():
    random = np.random.default_rng(1)
    density = random.normal(-3, 2, (1, 14, len(GRID)))
    spectra = TRUTH * 10 ** random.uniform(-3, 3, (5, 7, 14))
    nearest = np.abs(log10_rho(spectra)[..., None] - GRID).argmin(axis=-1)
    wanted = np.sum(density[0, np.arange(14), nearest] + np.log(STEP), axis=-1)
    data = PulsarData(zipped(FILES | {"density.npy": density}))
    assert_allclose(data.log_likelihood(spectra), wanted, rtol=1e-12, atol=0)
    assert data.log_likelihood(lambda f: spectra[0, 0]) == pytest.approx(wanted[0, 0], rel=1e-12, abs=0)


def test_beyond_the_grid_and_at_a_nan():
    density = np.full((1, 14, len(GRID)), -1.0)
    density[0, :, 0], density[0, 0, 1:] = -2, np.nan
    data = PulsarData(zipped(FILES | {"density.npy": density}), bins=2)
    found = data.log_likelihood([[0, 1e-60], TRUTH[:2], [1e-9, 1e9], [np.nan, 1e-9], [np.inf, 0]]) - 2 * np.log(STEP)
    assert_allclose(found, [-4, -37, -np.inf, -np.inf, -np.inf], rtol=1e-12, atol=0)


def test_the_summary_gives_back_the_published_power_law():
    data = PulsarData()
    amplitude, gamma = np.meshgrid(np.linspace(-15.2, -13.2, 301), np.linspace(1, 5.4, 301))
    weights = np.exp(data.log_likelihood(power_law(amplitude[..., None], gamma[..., None], data.frequency_hz))).ravel()
    found = [
        np.quantile(x.ravel(), [0.05, 0.95], weights=weights, method="inverted_cdf") for x in (10**amplitude, gamma)
    ]
    # From arXiv:2306.16213. Its range of A is lopsided by 4% in the logarithm, which no Gaussian can follow.
    assert_allclose(found, [[3.7e-15, 10.6e-15], [2.6, 3.8]], rtol=0.07, atol=0)
    assert data.description["is_summary"] and "not the data" in data.warnings[0]


def test_a_folder_and_a_zip_as_people_have_them(tmp_path):
    litter = {f"__MACOSX/hd/._{name}": b"\0\5\x16\7" for name in FILES} | {".DS_Store": b"\0", "hd/log.txt": b"KDE"}
    content = zipped({f"hd/{name}": array for name, array in FILES.items()} | litter)
    (path := tmp_path / "données.zip").write_bytes(content)
    zipfile.ZipFile(path).extractall(tmp_path / "unpacked")
    stored = FILES | {"density.npy": np.asfortranarray(FILES["density.npy"][0].astype(">f8"))}
    ways = [path, str(path), content, tmp_path / "unpacked", tmp_path / "unpacked" / "hd", zipped(stored, "a\\b\\")]
    found = [PulsarData(way) for way in ways]
    wanted = 14 * np.log(norm.pdf(0, scale=0.2) * STEP)
    assert_allclose([data.log_likelihood(TRUTH) for data in found], wanted, rtol=1e-5, atol=0)
    assert_allclose(found[0].frequency_hz, FREQUENCY_HZ, rtol=0, atol=0)
    assert found[0].description["name"] == "données.zip" and found[0].warnings == []
    assert found[0].description["sha256"] == hashlib.sha256(content).hexdigest()
    assert found[3].description["sha256"] == found[4].description["sha256"]
    assert pickle.loads(pickle.dumps(found[0])).log_likelihood(TRUTH) == found[0].log_likelihood(TRUTH)


def several(**folders):
    return zipped({f"all/{folder}/{name}": array for folder, files in folders.items() for name, array in files.items()})


def test_of_several_folders_that_with_hellings_downs_alone_is_taken_and_named():
    content = several(**{"30f_fs{cp}": OTHER, "30f_fs{hd} ": FILES, "30f_fs{hd+mp+dp}_hd-only": OTHER})
    usual, chosen = PulsarData(content), PulsarData(content, folder="30f_fs{cp}/")
    assert usual.description["folder"] == "all/30f_fs{hd}" and "30f_fs{cp}" in usual.warnings[0]
    assert usual.log_likelihood(TRUTH) == pytest.approx(chosen.log_likelihood(10 * TRUTH), abs=1e-3)
    assert chosen.warnings == [] and PulsarData(content, folder="30f_fs{hd} ").description == usual.description
    with pytest.raises(InputError, match=r"'dp' does not name one.*30f_fs\{cp\}"):
        PulsarData(content, folder="dp")


class Trap:
    def __reduce__(self):
        return pytest.fail, ("a pickle was opened",)


def with_density(density):
    return zipped(FILES | {"density.npy": density})


def damaged():
    content = bytearray(zipped(FILES))
    content[len(content) // 2] ^= 0xFF
    return bytes(content)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: b"", "is empty"),
        (lambda: b"f,rho\n1,2\n", "not a zip file"),
        (lambda: b"<!DOCTYPE html>", "web page"),
        (lambda: pickle.dumps(Trap()), "a pickle"),
        (lambda: npy(GRID), "single NumPy array"),
        (lambda: zipped(FILES)[:5000], "damaged or incomplete"),
        (damaged, "cannot be unpacked"),
        (lambda: zipped({"paper.pdf": b"%PDF"}), "No free spectrum"),
        (lambda: zipped({"inner.zip": zipped(FILES)}), "another zip file"),
        (lambda: zipped({"freqs.npy": FREQUENCY_HZ, "density.npy": GRID}), "no log10rhogrid.npy"),
        (lambda: several(a=FILES, b=OTHER), "2 free spectra.*'all/a', 'all/b'"),
        (lambda: with_density(np.array([Trap()])), "pickled objects"),
        (lambda: with_density(np.array(["a"])), "no numbers"),
        (lambda: with_density(b"not an array"), "not a NumPy array"),
        (lambda: with_density(npy(FILES["density.npy"])[:-8]), "cut short"),
        (lambda: with_density(npy(np.zeros(1)).replace(b"(1,), }" + 11 * b" ", b"(100000000000,), }")), "cut short"),
        (lambda: with_density(bytes(archive.MAX_ARRAY_BYTES + 1)), "more than 40 MB"),
        (lambda: with_density(FILES["density.npy"][..., :-1]), "must be"),
        (lambda: with_density(np.repeat(FILES["density.npy"], 3, axis=0)), "each pulsar"),
        (lambda: with_density(np.exp(FILES["density.npy"])), "natural log"),
        (lambda: with_density(np.nan * FILES["density.npy"]), "only NaN"),
        (lambda: zipped(FILES | {"freqs.npy": 1e9 * FREQUENCY_HZ}), "in Hz"),
        (lambda: zipped(FILES | {"log10rhogrid.npy": 10**GRID}), "equal steps"),
    ],
)
def test_a_damaged_or_foreign_file_names_its_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        PulsarData(content())


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: PulsarData("no such file.zip"), "cannot be opened"),
        (lambda: PulsarData(14), "not a path"),
        (lambda: PulsarData(bins=15), "from 1 to 14, because the summary has 14"),
        (lambda: PulsarData(zipped(FILES), bins=30), "the file has 14"),
        (lambda: PulsarData(bins=2.5), "whole number"),
        (lambda: PulsarData(folder="hd"), "no file is given"),
        (lambda: PulsarData().log_likelihood(TRUTH[:, None]), "last axis must have 14"),
        (lambda: PulsarData().log_likelihood(-TRUTH), "energy density"),
        (lambda: PulsarData().log_likelihood("loud"), "array of numbers"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_an_upload_that_is_too_large_is_not_quoted_like_a_file_name(monkeypatch):
    monkeypatch.setattr(archive, "MAX_ARCHIVE_BYTES", 10**6)
    with pytest.raises(InputError, match=r"^The zip file holds more than 1 MB"):
        PulsarData(b"PK" + bytes(10**6))


def test_a_bin_that_has_seen_nothing_is_an_upper_limit():
    density = FILES["density.npy"].copy()
    density[0, 3, : density[0, 3].argmax()] = density[0, 3].max()
    low, best, high = PulsarData(with_density(density)).intervals()
    assert np.flatnonzero(low == 0).tolist() == [3]
    assert_allclose([best[0], *high], [TRUTH[0], *TRUTH * 10 ** (1.645 * 0.4)], rtol=0.02, atol=0)
