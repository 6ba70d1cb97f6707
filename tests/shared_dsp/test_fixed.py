import itertools
import subprocess
from pathlib import Path

import mne
import mpy_cross
import numpy as np
import pytest
from scipy import signal

from shared_dsp import design, fixed, floating, tables
from shared_dsp.rules import BANDS, NARROW_RATE_HZ, RATES_HZ, WIDE_RATE_HZ, Rule, named_rule
from tests.shared_dsp.checked import fits, run_checked, run_plain
from tools.benchmarks import trigger
from zafu.numerics.resampling import resample

UV = 4.5e6 / 24 / 2**23
TOP = 2**23 - 1
EVERY_STEP = Rule((7, 14), 7, (8, 13))  # the published test, which sits on its bounds most often
STRICT, BURST = named_rule("alpha", "strict"), named_rule("alpha", "burst")
RULES = (EVERY_STEP, STRICT, BURST, Rule((7, 14), 7.5, (8, 13), least_radius=0.7))


def in_counts(eeg_uv, rate_hz, offset_mv, mains_hz, mains_uv=2000):
    mains = mains_uv * np.sin(2 * np.pi * mains_hz * np.arange(len(eeg_uv)) / rate_hz)
    return np.round((eeg_uv + 1e3 * offset_mv + mains) / UV).astype(np.int64)


def generated(rate_hz, hz=10, seconds=30, seed=0):
    random = np.random.default_rng(seed)
    times_s = np.arange(250 * seconds) / 250
    noise = signal.lfilter([1], [1, -0.95], random.normal(0, 3, len(times_s)))
    rhythm = 25 * np.sin(2 * np.pi * hz * times_s) * np.sin(np.pi * times_s / 6) ** 2
    return resample(noise + rhythm, 250, rate_hz)


def compare(counts, rate_hz, rule):
    """Return where the decisions agree, and the differences of in-band roots."""
    words = run_checked(counts, rate_hz, rule.words(UV))[fixed.SETTLING_STEPS :]
    reference = floating.detect(counts * UV, rate_hz, rule)
    errors_hz = []
    for word, band_rate_hz, reference_hz in (
        (fixed.WIDE_A1, WIDE_RATE_HZ, reference.f1_hz[fixed.SETTLING_STEPS :]),
        (fixed.NARROW_A1, NARROW_RATE_HZ, reference.f2_hz[fixed.SETTLING_STEPS :]),
    ):
        hz = floating.pole_hz(words[:, word] / 2**14, words[:, word + 1] / 2**14, band_rate_hz)
        errors_hz.append(abs(hz - reference_hz)[(reference_hz > 7) & (reference_hz < 14)])
    present = words[:, fixed.FLAGS] & fixed.PRESENT > 0
    return present == reference.present[fixed.SETTLING_STEPS :], np.concatenate(errors_hz)


@pytest.mark.parametrize("rate_hz", RATES_HZ)
@pytest.mark.parametrize(("offset_mv", "mains_hz"), [(0, 50), (150, 50), (-150, 60)])
def test_fixed_equals_floating_on_generated_alpha(rate_hz, offset_mv, mains_hz):
    counts = in_counts(generated(rate_hz), rate_hz, offset_mv, mains_hz)
    for rule in RULES:
        agrees, errors_hz = compare(counts, rate_hz, rule)
        assert agrees.mean() >= 0.995
        assert np.percentile(errors_hz, 99) <= 0.05


def test_fixed_equals_floating_on_every_channel_of_eegmmidb(data):
    # Their lengths are coprime, so every mix of the four comes round.
    rates = itertools.cycle([*RATES_HZ, 250, 250])
    offsets = itertools.cycle([150, -150, 0, 40, -90])
    mains, rules = itertools.cycle([50, 60, 50]), itertools.cycle(RULES)
    agreements, errors = [], []
    for file in sorted((data / "eegmmidb").glob("*.edf")):
        for eeg_uv in mne.io.read_raw_edf(file, verbose="error").get_data() * 1e6:
            rate_hz = next(rates)
            counts = in_counts(resample(eeg_uv, 160, rate_hz), rate_hz, next(offsets), next(mains))
            agrees, errors_hz = compare(counts, rate_hz, next(rules))
            agreements.append(agrees)
            errors.append(errors_hz)
    agreement, error_hz = np.concatenate(agreements), np.percentile(np.concatenate(errors), 99)
    print(f"{len(agreement)} windows, {agreement.mean():.4%} agree; roots to {error_hz:.4f} Hz")
    assert len(agreements) == 13 * 64
    assert min(agrees.mean() for agrees in agreements) >= 0.995
    assert error_hz <= 0.05


@pytest.mark.parametrize("rate_hz", RATES_HZ)
def test_full_scale_steps_squares_and_noise_stay_in_32_bits_and_never_trigger(rate_hz):
    times_s = np.arange(8 * rate_hz) / rate_hz
    shapes = [np.sin(2 * np.pi * hz * times_s + 1) for hz in (0.1, 0.4, 0.5, 1, 10, 15, 31, 62)]
    shapes += [times_s - 4, 4 - times_s, np.random.default_rng(0).normal(size=len(times_s))]
    # The input that drives the high-pass hardest has the signs of its impulse response.
    impulse = signal.lfilter(*design.high_pass(), np.arange(1000) == 0)
    shapes.append(np.repeat(impulse[::-1], rate_hz // 125))
    for shape, band in itertools.product(shapes, BANDS):
        counts = np.where(shape > 0, TOP, -TOP - 1)
        words = run_checked(counts, rate_hz, named_rule(band).words(UV))
        assert not (words[:, fixed.FLAGS] & fixed.PRESENT).any()


def test_every_size_of_tone_stays_in_32_bits_and_keeps_its_share():
    times_s = np.arange(1000) / 250
    for size, shape in itertools.product(np.geomspace(50, TOP / 4, 60), (np.sin, signal.square)):
        counts = np.round(size * shape(2 * np.pi * 10 * times_s))
        words = run_checked(counts, 250, named_rule().words(UV))
        assert words[-1, fixed.SHARE_Q12] > 0.9 * 4096


def test_the_overflow_check_does_object():
    with pytest.raises(OverflowError):
        fits(2**31, 32)


@pytest.mark.parametrize("rate_hz", RATES_HZ)
def test_the_checked_copy_is_the_shipped_detector(rate_hz):
    counts = in_counts(generated(rate_hz, seconds=5), rate_hz, 100, 50)
    words = named_rule().words(UV)
    assert np.array_equal(run_plain(counts, rate_hz, words), run_checked(counts, rate_hz, words))


@pytest.mark.parametrize("band", BANDS)
def test_each_band_finds_its_own_rhythm_alone(band):
    for rhythm, hz in {"theta": 5.5, "alpha": 10, "beta": 20}.items():
        counts = in_counts(generated(250, hz), 250, 50, 50)
        flags = run_checked(counts, 250, named_rule(band).words(UV))[:, fixed.FLAGS]
        share = (flags & fixed.PRESENT).mean()
        assert share > 0.25 if rhythm == band else share < 0.03


@pytest.mark.parametrize("site", ["Oz", "Fz"])
def test_the_default_rule_flashes_on_alpha_that_is_there_in_five_people(data, site):
    def flash_times_s(eeg_uv, rule):
        words = run_checked(np.round(eeg_uv / UV), 1000, named_rule("alpha", rule).words(UV))
        return trigger.spaced_s(words[:, fixed.FLAGS] == fixed.PRESENT | fixed.TESTED)

    assert [str(f) for f in trigger.five_people(site, flash_times_s) if not f.met] == []


def test_the_burst_rule_lets_go_of_alpha_that_has_ended_long_before_strict_does():
    times_s = np.arange(2500) / 250
    alpha_uv = 40 * np.sin(2 * np.pi * 10 * times_s) * ((times_s > 6) & (times_s < 8))
    counts = in_counts(generated(250, hz=0, seconds=10) + alpha_uv, 250, 0, 50)
    burst_s, strict_s = (
        0.032 * (1 + np.flatnonzero(run_checked(counts, 250, rule.words(UV))[:, 0] & fixed.PRESENT))
        for rule in (BURST, STRICT)
    )
    assert 6 < burst_s[0] < strict_s[0]
    assert 8 < burst_s[-1] < 8.3 < 8.5 < strict_s[-1]


@pytest.mark.parametrize("mains_hz", [49.5, 50, 50.5, 60])
def test_five_millivolts_of_mains_never_pass_for_alpha(mains_hz):
    counts = in_counts(generated(1000, hz=0), 1000, 0, mains_hz, mains_uv=5000)
    assert not (run_checked(counts, 1000, named_rule().words(UV))[:, 0] & fixed.PRESENT).any()


@pytest.mark.parametrize(("size_uv", "passes"), [(1, False), (10, True), (290, True), (900, False)])
def test_the_amplitude_veto_spares_real_alpha(size_uv, passes):
    counts = in_counts(size_uv / 2 * np.sin(2 * np.pi * np.arange(1000) / 25), 250, 187, 50, 0)
    flags = run_checked(counts, 250, STRICT.words(UV))[-1, fixed.FLAGS]
    assert bool(flags & fixed.PRESENT) == passes


def test_the_committed_tables_are_the_designs():
    assert Path(tables.__file__).read_text() == design.tables_source()


def test_the_source_compiles_as_viper_for_the_m0(tmp_path):
    out = tmp_path / "fixed.mpy"
    subprocess.run([mpy_cross.mpy_cross, "-march=armv6m", "-o", out, fixed.__file__], check=True)
    assert out.read_bytes()[2] >> 2 == 4  # the header names ARMv6-M only if it holds machine code
