"""Lists of heartbeats, as straps, watches and programs export them."""

import numpy as np
import pytest

import zafu
from tests.host.files.signals import noise_uv, times_of_day, write_rows
from tools.benchmarks._pulses import ecg_at, pulse_at, swinging_beats_s
from zafu.errors import MissingRateError

MS = np.diff(1e3 * swinging_beats_s(0.05, 6)).round().astype(int)
ENDS_S = (np.cumsum(MS) / 1e3).round(3)
TRUTH = 60e3 / MS.mean(), MS.std(ddof=1), np.sqrt(np.mean(np.diff(MS) ** 2)), 50**2 / 2
KUBIOS = (
    "Kubios HRV - Results\n\nRR INTERVAL DATA and SPECTRUM ESTIMATES\n,SAMPLE 1\n,RR Data,,FFT\n"
)
KUBIOS += ",Time,RR interval,Frequency\n,(s),(s),(Hz)\n"
LAYOUTS = {
    "milliseconds, as EliteHRV's": ("", zip(MS), ","),
    "seconds": ("", zip(MS / 1e3), ","),
    "headed": ("ibi_ms\n", zip(MS), ","),
    "one line": ("", [MS], ","),
    "numbered": ("", enumerate(MS), "\t"),
    "times": ("", zip(np.r_[0, ENDS_S]), ","),
    "times and intervals": ("", zip(ENDS_S, MS / 1e3, strict=True), " "),
    "times and rates": ("", zip(ENDS_S, (60e3 / MS).round(2), strict=True), " "),
    "Polar's RR": (
        "Phone timestamp;RR-interval [ms]\n",
        zip(times_of_day(np.ceil(ENDS_S)), MS, strict=True),
        ";",
    ),
    "Polar's HRM": ("[Params]\nInterval=238\n\n[HRData]\n", zip(MS), ","),
    "Kubios": (KUBIOS, (("", t, ms / 1e3, 0.1) for t, ms in zip(ENDS_S, MS, strict=True)), ","),
}


def heart(source):
    (row,) = zafu.pulse(source).variability.itertuples()
    return row


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_rate_and_variability_of_its_intervals(tmp_path, layout):
    head, rows, delimiter = LAYOUTS[layout]
    row = heart(write_rows(tmp_path / "a.txt", rows, head, delimiter))
    assert (row.rate_bpm, row.sdnn_ms, row.rmssd_ms) == pytest.approx(TRUTH[:3], rel=0.005)
    assert row.lf_ms2 == pytest.approx(TRUTH[3], rel=0.1)


def test_a_dropout_keeps_its_time_and_spoils_no_interval(tmp_path, caplog):
    kept = np.r_[:100, 130 : len(MS)]
    file = write_rows(tmp_path / "a.csv", zip(ENDS_S[kept], MS[kept], strict=True), "time,rr\n")
    assert zafu.load(file).duration == pytest.approx(ENDS_S[-1], abs=0.3)
    assert (heart(file).intervals, "lacks the beats of 30 s" in caplog.text) == (len(kept), True)


def test_only_the_intervals_that_polar_doubts_are_left_out(tmp_path):
    rows = [(ms, 90 if n == 50 else 9, int(n == 80)) for n, ms in enumerate(MS)]
    head = "PP-interval [ms];error estimate [ms];blocker\n"
    row = heart(write_rows(tmp_path / "a.txt", rows, head, ";"))
    assert (row.intervals, row.dropped) == (len(MS) - 2, 2)


def test_two_lists_are_two_sections_with_their_core_measures(tmp_path):
    files = [
        write_rows(tmp_path / f"{name}.txt", zip(MS + more))
        for name, more in (("a", 0), ("b", 200))
    ]
    core = zafu.pulse(files).core.set_index(["measure", "section"]).value
    assert list(core["heart rate"]) == pytest.approx([60, 50], abs=0.2)
    assert list(np.exp(core["RMSSD"])) == pytest.approx([TRUTH[2]] * 2, rel=0.01)
    assert list(np.exp(core["low-frequency heart power"])) == pytest.approx([TRUTH[3]] * 2, rel=0.1)


@pytest.mark.parametrize("wave", [pulse_at, ecg_at])
def test_a_wave_in_counts_is_no_list_of_intervals(tmp_path, wave):
    file = write_rows(tmp_path / "a.txt", zip((512 + 200 * wave(ENDS_S[:30], 100)).round()))
    with pytest.raises(MissingRateError, match=r"--rate.*--channels RR"):
        zafu.load(file)
    assert heart(zafu.Recording(file, rate_hz=100)).rate_bpm == pytest.approx(60, abs=1)


def test_eeg_beside_a_column_of_intervals_stays_eeg(tmp_path):
    rows = zip(np.arange(1000) / 250, noise_uv(1)[0], np.repeat(MS[:4], 250), strict=True)
    assert "eeg" in zafu.load(write_rows(tmp_path / "a.csv", rows, "t,x,RR\n")).get_channel_types()


@pytest.mark.parametrize("head", ["", "RR\n"])
def test_a_spoilt_cell_a_total_and_thousands_marks_change_no_interval(tmp_path, caplog, head):
    cells = [f"{ms:,}" for ms in (*MS, MS.sum())]
    cells[70] = "#VALUE!"
    row = heart(write_rows(tmp_path / "a.csv", zip(cells), head.replace("RR", "RR;"), ";"))
    assert (row.intervals, row.rmssd_ms) == (len(MS) - 1, pytest.approx(TRUTH[2], rel=0.01))
    assert "1 intervals of a.csv are left out" in caplog.text


@pytest.mark.parametrize("units", [";ms", "-;ms", "time;ms", "[hh:mm:ss];[ms]", ";milliseconds"])
def test_a_row_of_units_under_polar_s_header_changes_no_interval(tmp_path, caplog, units):
    rows = zip(times_of_day(ENDS_S), MS, strict=True)
    head = f"Phone timestamp;RR-interval [ms]\n{units}\n"
    raw = zafu.load(write_rows(tmp_path / "a.txt", rows, head, ";"))
    assert (1e3 * raw.annotations.duration, caplog.text) == (pytest.approx(MS), "")


@pytest.mark.parametrize("units", ["ms;ms;-", "ms;ms;", "ms;ms;bool"])
def test_polar_s_blocker_is_still_heeded_over_a_row_of_units(tmp_path, units):
    rows = [(ms, 9, int(n == 80)) for n, ms in enumerate(MS)]
    head = f"PP-interval [ms];error estimate [ms];blocker\n{units}\n"
    row = heart(write_rows(tmp_path / "a.txt", rows, head, ";"))
    assert (row.intervals, row.dropped) == (len(MS) - 1, 1)


def test_a_spoilt_first_interval_beside_its_stamp_is_not_the_header(tmp_path):
    rows = zip(times_of_day(ENDS_S), ["#VALUE!", *MS[1:]], strict=True)
    row = heart(write_rows(tmp_path / "a.txt", rows, "Phone timestamp;RR-interval [ms]\n", ";"))
    assert (row.intervals, row.rmssd_ms) == (len(MS) - 1, pytest.approx(TRUTH[2], rel=0.01))
