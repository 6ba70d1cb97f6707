"""The fast filters against the libraries whose results they must give."""

import numpy as np
import pytest
import pywt
from scipy import signal

from zafu.numerics.filtering import filter_both_ways
from zafu.numerics.resampling import polyphase, resample
from zafu.numerics.wavelets import wavelet_bands


def noise(*shape):
    return np.random.default_rng(0).normal(size=shape)


@pytest.mark.parametrize("shape", [(1,), (7,), (5003,), (3, 2000), (2, 2, 300)])
@pytest.mark.parametrize(("up", "down"), [(1, 2), (1, 16), (4, 5), (128, 125), (3, 1), (401, 400)])
def test_resampling_equals_scipy_s_to_its_last_sample(shape, up, down):
    values = noise(*shape)
    expected = signal.resample_poly(values, up, down, -1, ("kaiser", 9), padtype="edge")
    assert polyphase(values, up, down) == pytest.approx(expected, abs=1e-12)


def test_an_electrode_s_offset_gains_no_ripple_from_resampling():
    offsets_uv = np.array([[50_000.0], [-3.0]])
    assert np.array_equal(resample(offsets_uv.repeat(500, 1), 250, 200), offsets_uv.repeat(400, 1))


@pytest.mark.parametrize("length", [600, 1001])
@pytest.mark.parametrize("wavelet", ["db6", "haar", "sym8", "bior3.5"])
def test_each_wavelet_band_is_what_pywavelets_rebuilds_from_that_band_alone(wavelet, length):
    values = noise(length)
    parts = pywt.wavedec(values, wavelet, level=5)
    for band, found in enumerate(wavelet_bands(values, wavelet=wavelet)):
        alone = [part * (place == band) for place, part in enumerate(parts)]
        assert found == pytest.approx(pywt.waverec(alone, wavelet)[:length], abs=1e-12)


@pytest.mark.parametrize("shape", [(2,), (50,), (300_000,), (3, 1), (4, 700), (9, 1500)])
def test_filtering_in_place_equals_scipy_s_for_any_number_of_channels(shape):
    values, pad = noise(*shape), min(1000, shape[-1] - 1)
    sections = signal.butter(4, [0.3, 50], "bandpass", fs=200, output="sos")
    expected = signal.sosfiltfilt(sections, values, padtype="even", padlen=pad)
    filter_both_ways(sections, values, 1000)
    assert np.array_equal(values, expected)
