import warnings

import numpy as np
import pytest

from zafu.analyses.pulse.oscillation import poincare, slow_oscillation

with warnings.catch_warnings(action="ignore"):
    import neurokit2


def intervals_s(hz, amplitude_ms, count=400):
    noise_s = np.random.default_rng(0).normal(0, 0.01, count)
    return 1 + 1e-3 * amplitude_ms * np.sin(2 * np.pi * hz * np.arange(count)) + noise_s


@pytest.mark.parametrize(("hz", "amplitude_ms"), [(0.045, 120), (0.1, 20), (0.13, 60)])
def test_a_planted_slow_wave_comes_back_with_its_frequency_and_amplitude(hz, amplitude_ms):
    planted_s = intervals_s(hz, amplitude_ms)
    found = slow_oscillation(planted_s, planted_s.cumsum())
    assert found.slow_hz == pytest.approx(hz, abs=0.002)
    assert found.slow_amplitude_ms == pytest.approx(amplitude_ms, rel=0.06)


def test_the_poincare_measures_equal_neurokit2s():
    planted_s = intervals_s(0.1, 50, 60)
    with warnings.catch_warnings(action="ignore"):
        peer = neurokit2.hrv_nonlinear({"RRI": 1e3 * planted_s, "RRI_Time": planted_s.cumsum()})
    assert poincare(planted_s) == pytest.approx(
        peer[["HRV_SD1", "HRV_SD2", "HRV_SD1SD2"]].iloc[0].tolist()
    )


def test_too_few_beats_give_no_figure():
    assert np.isnan(poincare(intervals_s(0.1, 50, 25))).all()
    assert np.isnan(slow_oscillation(intervals_s(0.1, 50, 100), np.arange(100.0))).all()
