from functools import cache

import numpy as np
import pytest

import zafu
from shared_dsp import floating, phase, phase_floating, phase_tables
from shared_dsp.rules import PHASE_BANDS, RATES_HZ, named_rule
from tests.host.recording.sessions import UV
from tests.shared_dsp.checked import checked
from tools.benchmarks._phase import picks
from tools.benchmarks.phase import flashed
from tools.emulator.host import plan
from zafu.analyses.phase import wrapped
from zafu.numerics.resampling import resample

_LOOP = """
def run(counts, block, state, taps, present):
    states = np.zeros((len(present), STATE_WORDS), np.int64)
    for step in range(len(present)):
        _take(counts[step * block : (step + 1) * block], block, state)
        _follow(state, taps, present[step])
        _aim(state, block, 359)
        states[step] = state
    return states
"""


@cache
def compiled():
    return checked(phase, _LOOP)


def states_of(counts, rate_hz, present, band="alpha"):
    """Run the kernels with a check on every value. They raise where the chip would wrap."""
    predictor = phase.Predictor()
    predictor.reset(PHASE_BANDS.index(band))
    arrays = (
        np.array(each, np.int64) for each in (predictor.state, phase_tables.TAPS_Q12, present)
    )
    return compiled()(counts.astype(np.int64), rate_hz * 32 // 1000, *arrays)


def test_the_committed_taps_are_the_designed_ones_and_within_the_budget():
    assert np.abs(np.subtract(phase_tables.TAPS_Q12, phase_floating.taps_q12())).max() <= 1
    assert np.abs(np.reshape(phase_tables.TAPS_Q12, (-1, phase.TAPS))).sum(axis=1).max() < 2**15


@pytest.mark.parametrize("rate_hz", RATES_HZ)
def test_fixed_equals_floating_point_on_real_eeg_with_an_offset_and_mains(data, rate_hz):
    raw = zafu.load(data / "eegmmidb/S004R02.edf")
    eeg_uv = resample(1e6 * raw.get_data(["Oz"], tmax=40)[0], 160, rate_hz)
    eeg_uv += 1000 * np.sin(2 * np.pi * 50 * np.arange(len(eeg_uv)) / rate_hz) - 150e3
    seen = floating.detect(eeg_uv, rate_hz, named_rule("alpha", "strict"))
    found = phase_floating.predict(eeg_uv, rate_hz, seen)
    states = states_of(np.round(eeg_uv / UV), rate_hz, seen.present)
    assert 0.3 < found.sure.mean() < 0.8
    assert (states[:, phase.SURE] == found.sure).mean() > 0.95  # the chip's size is good to 2 %
    angles = np.array([phase.predicted(state) for state in states])
    apart = wrapped(angles * 360 / phase.TURN - found.degrees)[found.sure]
    assert np.median(np.abs(apart)) < 1.5
    assert np.quantile(np.abs(apart), 0.99) < 10  # where one has just moved on to the next entry


@pytest.mark.parametrize("rate_hz", RATES_HZ)
@pytest.mark.parametrize("band", PHASE_BANDS)
def test_nothing_overflows_at_full_scale(rate_hz, band):
    times_s = np.arange(20 * rate_hz) / rate_hz
    sweep = np.sin(2 * np.pi * (0.5 + 1.5 * times_s) * times_s)
    for signs in (sweep, np.random.default_rng(0).normal(size=625).repeat(rate_hz * 32 // 1000)):
        states = states_of(np.where(signs >= 0, 2**23 - 1, -(2**23)), rate_hz, np.ones(625), band)
        assert states[:, phase.SIZE].max() > 2**23


@pytest.mark.parametrize("rate_hz", RATES_HZ)
@pytest.mark.parametrize(
    ("band", "hz"), [("alpha", 8.6), ("alpha", 12.1), ("theta", 4.8), ("theta", 6.4)]
)
def test_flashes_meet_the_planted_phase_of_a_tone(rate_hz, band, hz):
    scalp_s = (np.arange(9 * rate_hz) - 1.5) / rate_hz
    eeg_uv = 20 * np.cos(2 * np.pi * hz * scalp_s) + 500 * np.sin(2 * np.pi * 60 * scalp_s) + 9e4
    words = plan(rate_hz, flash=band, rule="strict", phase="peak,trough,45")  # a tone has no bursts
    samples, _, targets, _ = np.transpose(picks(np.round(eeg_uv / UV), rate_hz, words))
    assert len(samples) >= 6
    assert sorted(targets[:3]) == [0, 45, 180]
    assert np.abs(wrapped(360 * hz * samples / rate_hz - targets)).max() < 12 + 180 * hz / rate_hz


def test_noise_that_passes_the_published_rule_has_no_phase_to_flash_at():
    noise = np.random.default_rng(0).normal(0, 10, 60 * 46)
    counts = np.round(resample(noise, 46, 250) / UV)
    plain = picks(counts, 250, plan(250, flash="alpha", rule="published"))
    aimed = picks(counts, 250, plan(250, flash="alpha", rule="published", phase="peak"))
    assert len(plain) > 20
    assert len(aimed) < len(plain) / 3


def test_real_alpha_is_met_within_23_degrees(data):
    run = flashed("eegmmidb/S002R02.edf", "Oz")
    assert np.abs(run.errors).mean() < 23
    assert len(run.errors) / 4 > 0.7 * run.plain
