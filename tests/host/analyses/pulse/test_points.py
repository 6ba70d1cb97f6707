import numpy as np
import pytest

from tools.benchmarks._pulses import planted_pulse, wrist_pulse
from zafu.analyses.pulse import faults, points
from zafu.analyses.pulse.trace import as_trace

RATE_HZ, CUTOFF_HZ, TOLERANCE_S = 250, 30.0, 0.012


def outline_of(values, feet_s):
    trace = as_trace(values, RATE_HZ)
    wave = trace.smoothed(CUTOFF_HZ)
    steepest = points.highest(np.gradient(wave), feet_s * RATE_HZ, (feet_s + 0.12) * RATE_HZ)
    periods = np.full(len(feet_s), RATE_HZ * 60 / 70)
    return points.outline(wave, np.zeros(len(wave)), steepest, periods, trace, CUTOFF_HZ)


def planted(tidal=True):
    pulse = planted_pulse(70, RATE_HZ, tidal=tidal, drift=0, noise=0.001)
    truth = dict(zip(("V1", "P", "T", "V3", "D"), pulse.points_s.T, strict=True))
    beats = outline_of(pulse.values, truth["V1"])
    return beats, {name: pytest.approx(s, abs=TOLERANCE_S) for name, s in truth.items()}


def test_the_foot_is_the_minimum_before_the_upstroke():
    beats, truth = planted()
    assert points.feet(beats.slope, beats.steepest, RATE_HZ) / RATE_HZ == truth["V1"]


def test_the_percussion_wave_is_the_first_summit():
    beats, truth = planted()
    peak, overtopped = points.percussion_waves(beats)
    assert peak / RATE_HZ == truth["P"]
    assert not overtopped.any()


def test_the_percussion_wave_stays_the_early_one_under_a_higher_late_wave():
    feet_s = np.arange(1, 10) * 60 / 70 - 0.3
    beats = outline_of(wrist_pulse(0.8, noise=0.001)[0], feet_s)
    assert points.percussion_waves(beats)[0] / RATE_HZ == pytest.approx(feet_s + 0.14, abs=0.025)
    assert beats.top / RATE_HZ == pytest.approx(feet_s + 0.26, abs=0.025)


def test_the_dicrotic_wave_is_not_confused_with_the_tidal_one():
    beats, truth = planted()
    assert beats.waves.crest[points.dicrotic_waves(beats, beats.top)] / RATE_HZ == truth["D"]


@pytest.mark.parametrize("by_its_wave", [True, False])
def test_the_notch_is_found_by_its_wave_or_by_its_bend(by_its_wave):
    beats, truth = planted()
    dicrotic = (
        points.dicrotic_waves(beats, beats.top) if by_its_wave else np.full(len(beats.top), -1)
    )
    found_s = points.notches(beats, beats.top, dicrotic) / RATE_HZ
    assert found_s == pytest.approx(truth["V3"].expected, abs=TOLERANCE_S if by_its_wave else 0.03)


def test_the_tidal_wave_is_found_only_where_there_is_one():
    beats, truth = planted()
    assert (
        points.tidal_waves(beats, beats.top, truth["V3"].expected * RATE_HZ) / RATE_HZ == truth["T"]
    )
    beats, truth = planted(tidal=False)
    assert np.isnan(points.tidal_waves(beats, beats.top, truth["V3"].expected * RATE_HZ)).all()


def test_the_released_constants_are_what_the_released_functions_return():
    values = planted_pulse(70, RATE_HZ, drift=0).values
    assert faults.signal_fault(-values, RATE_HZ) == faults.UPSIDE_DOWN
    assert faults.signal_fault(0 * values, RATE_HZ) == faults.NO_SIGNAL
    assert faults.signal_fault(values.clip(max=0.5), RATE_HZ) == faults.CLIPPING
    assert faults.judge_sphygmogram(values[:600], RATE_HZ) == faults.TOO_FEW
