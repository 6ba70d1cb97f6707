import numpy as np
import pytest

import zafu
from tests.host.files.signals import raw_of


@pytest.mark.parametrize(("native_hz", "rate_hz"), [(250, 250), (1000, 1000), (2048, 1000)])
def test_a_stretch_equals_that_part_of_the_whole_even_beside_a_gap(native_hz, rate_hz):
    eeg_uv = np.random.default_rng(0).normal(0, 20, (2, 200 * native_hz))
    eeg_uv[:, 85 * native_hz :] += 5000
    raw = raw_of(eeg_uv, native_hz, ["Fz", "Oz"])
    raw.annotations.append(60, 30, "BAD_gap")
    recording, how = zafu.Recording(raw), {"rate_hz": rate_hz, "band_hz": (1.0, 50.0)}
    wanted = range(95 * rate_hz, 120 * rate_hz)
    whole = recording.prepared(**how).eeg_uv[1:, wanted]
    np.testing.assert_allclose(recording.stretch(wanted, channels=["Oz"], **how), whole, atol=0.02)


def with_losses(data, every, rate_hz=200, length=2, hum_uv=300):
    """Real EEG under strong hum, and the same with its last value held through each loss."""
    whole = zafu.load(data / "eegmmidb/S002R02.edf").pick(["Fz", "Oz"]).crop(0, 58)
    eeg_uv = 1e6 * whole.load_data(verbose="error").resample(rate_hz).get_data()
    eeg_uv += hum_uv * np.sin(2 * np.pi * 50 * np.arange(eeg_uv.shape[1]) / rate_hz + 1)
    at = np.arange(3, eeg_uv.shape[1] - length, every)
    held_uv = eeg_uv.copy()
    held_uv[:, at[:, None] + np.arange(length)] = eeg_uv[:, at - 1, None]
    held = raw_of(held_uv, rate_hz, ["Fz", "Oz"])
    held.annotations.append(at / rate_hz, length / rate_hz, "BAD_gap")
    return raw_of(eeg_uv, rate_hz, ["Fz", "Oz"]), held


@pytest.mark.parametrize(
    ("every", "rate_hz", "length"), [(47, 200, 2), (131, 250, 3), (256, 256, 1)]
)
def test_a_link_that_drops_a_packet_each_second_still_gives_its_band_powers(
    data, every, rate_hz, length
):
    whole, lossy = (zafu.spectra(raw) for raw in with_losses(data, every, rate_hz, length))
    expected = list(whole.band_power.power_uv2)
    assert list(lossy.band_power.power_uv2) == pytest.approx(expected, rel=0.03)
    assert any("Filled in" in note for note in lossy.notes)


def test_gaps_that_are_marked_a_little_late_do_not_make_the_filling_ring(data):
    whole, lossy = with_losses(data, 250, 250, hum_uv=0)
    lossy.annotations.onset += 2 / 250
    expected = list(zafu.spectra(whole).band_power.power_uv2)
    assert list(zafu.spectra(lossy).band_power.power_uv2) == pytest.approx(expected, rel=0.1)


@pytest.mark.parametrize(
    ("every", "length", "ms"), [(4000, 2, 12), (200, 9, 12), (20, 2, 12), (200, 2, 0)]
)
def test_gaps_that_are_rare_long_or_too_much_are_left_out_and_not_filled(data, every, length, ms):
    lossy = with_losses(data, every, length=length)[1]
    quality = zafu.Recording(lossy, fill_gaps_ms=ms).quality
    assert not quality.filled
    assert sum(span.name == "gap" for span in quality.spans) == len(lossy.annotations)
