import warnings

import mne
import numpy as np
import pytest
from scipy import signal

import zafu
from tools import real_data

with warnings.catch_warnings(action="ignore"):
    from specparam import SpectralModel

RATE_HZ = 250


def planted(exponent=1.5, alpha_hz=10.3, alpha_uv=(0, 15), channels=("Fz", "Oz"), rate_hz=RATE_HZ):
    """Return two minutes of power-law noise, with an alpha peak 1 Hz wide in each channel."""
    random, count = np.random.default_rng(0), 120 * rate_hz
    hz = np.fft.rfftfreq(count, 1 / rate_hz).clip(0.3)

    def shaped(density):
        return np.fft.irfft(np.fft.rfft(random.normal(size=count)) * np.sqrt(density * rate_hz / 2))

    peak = np.exp(-0.5 * ((hz - alpha_hz) / 0.5) ** 2) / (0.5 * np.sqrt(2 * np.pi))
    eeg_uv = [shaped(2 * (hz / 10) ** -exponent + uv**2 * peak) for uv in alpha_uv]
    info = mne.create_info(list(channels), rate_hz, "eeg")
    return mne.io.RawArray(1e-6 * np.array(eeg_uv), info, verbose="error")


def core(source):
    return zafu.spectra(source).core.set_index("measure").value


@pytest.mark.parametrize("exponent", [0.5, 1.0, 1.5, 2.0, 2.5])
@pytest.mark.parametrize(("alpha_uv", "rate_hz"), [(0, 250), (30, 250), (15, 128)])
def test_a_planted_exponent_is_recovered_within_0_1_beside_any_alpha(exponent, alpha_uv, rate_hz):
    found = core(planted(exponent, alpha_uv=(alpha_uv, alpha_uv), rate_hz=rate_hz))
    assert found["aperiodic exponent"] == pytest.approx(exponent, abs=0.1)


def test_the_exponent_of_real_eeg_agrees_with_specparam(data):
    files = [data / "eegmmidb" / f"{person}R02.edf" for person in real_data.PEOPLE]
    differences = []
    for file in [*files, *sorted(data.glob("arithmetic/*_2.edf"))[:5]]:
        recording = zafu.Recording(file)
        eeg = recording.prepared(rate_hz=200, band_hz=(0.3, 50.0))
        hz, _, density = signal.spectrogram(eeg.eeg_uv, 200, "hann", 400, 0)
        clean = eeg.usable[: 400 * density.shape[2]].reshape(-1, 400).all(axis=1)
        peer = SpectralModel(peak_width_limits=(1, 12), verbose=False)
        with warnings.catch_warnings(action="ignore"):
            peer.fit(hz, density[..., clean].mean(axis=(0, 2)), (2, 30))
        differences.append(
            core(recording)["aperiodic exponent"] - peer.get_params("aperiodic", "exponent")
        )
    assert np.abs(differences).max() < 0.1


@pytest.mark.parametrize("alpha_hz", [8.2, 10.3, 12.6])
def test_the_alpha_frequency_is_finer_than_the_spectrum_s_bins(alpha_hz):
    assert core(planted(alpha_hz=alpha_hz))["alpha frequency"] == pytest.approx(alpha_hz, abs=0.15)


def test_noise_alone_has_no_alpha_frequency():
    assert np.isnan(core(planted(alpha_uv=(0, 0)))["alpha frequency"])


def test_each_region_has_its_own_power_and_unnamed_channels_have_one_for_all():
    raw = planted(alpha_uv=(0, 0))
    raw[1] = raw.get_data(1) / 100 + 20e-6 * np.sin(2 * np.pi * 10 * raw.times)
    found = core(raw)
    assert found["posterior alpha power"] == pytest.approx(10 * np.log10(200), abs=0.1)
    assert found["frontal alpha power"] == pytest.approx(10 * np.log10(11), abs=0.7)
    unnamed = core(raw.rename_channels({"Fz": "one", "Oz": "two"})).index
    assert [name for name in unnamed if "power" in name] == ["overall alpha power", "beta power"]
