import mne
import numpy as np
import pytest

import zafu
from tools.benchmarks._pulses import planted_pulse
from zafu.errors import UnsuitableError


def tables(values, sections=None, **settings):
    raw = mne.io.RawArray(values[None], mne.create_info(["Pulse"], 100, "bio"), verbose="error")
    return zafu.pulse(zafu.Recording(raw, sections=sections), **settings).tables


@pytest.fixture(scope="module")
def sitting():
    """A minute without a tidal wave at 60 a minute, and one with it at 80."""
    halves = (planted_pulse(bpm, 100, 60, tidal=bpm > 60, drift=0).values for bpm in (60, 80))
    return np.concatenate(list(halves))


def test_the_last_try_at_each_sphygmogram_counts(sitting):
    values = np.r_[np.zeros(1000), sitting[1000:]]
    found = tables(
        values, "pulse-before=0-10,pulse-before-2=10-20,I=20-60,II=60-110,pulse-after=110-"
    )
    assert list(found["indices"].start_s) == [10, 110]
    assert found["changes"].set_index("index").change_percent["h3_h1"] == 100
    rates = dict(zip(found["variability"].section, found["variability"].rate_bpm, strict=True))
    assert rates == pytest.approx({"I": 60, "II": 80}, rel=0.02)
    assert list(found["beats"])[:5] == ["onset_s", "peak_s", "tidal_s", "notch_s", "dicrotic_s"]


def test_without_sphygmograms_the_first_and_last_good_stretches_serve(sitting):
    indices = tables(np.r_[np.zeros(3000), sitting])["indices"]
    assert 29 <= indices.start_s[0] <= 32
    assert indices.end_s[1] > 148
    assert list(indices.h3_h1) == pytest.approx([0, 0.66], abs=0.02)


def test_an_upside_down_recording_is_turned_upright_without_help(sitting):
    upright = tables(sitting)["beats"].peak_s
    assert len(upright) == pytest.approx(140, abs=2)
    for settings in ({}, {"invert": True}):
        assert list(tables(-sitting, **settings)["beats"].peak_s) == pytest.approx(list(upright))
    with pytest.raises(UnsuitableError, match="Leave out pulse"):
        tables(sitting, invert=True)


@pytest.mark.parametrize("tidal", [True, False])
def test_the_headline_says_when_there_is_no_late_wave_to_measure(tidal):
    values = planted_pulse(60, 100, 30, tidal=tidal, drift=0).values
    raw = mne.io.RawArray(values[None], mne.create_info(["Pulse"], 100, "bio"), verbose="error")
    assert ("no late wave stood out" in zafu.pulse(raw).summary) != tidal
