"""Loss never lowers a rate, and never moves a later event."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import zafu
from tests.host.files.signals import (
    microvolts,
    noise_uv,
    notes,
    pulse_wave,
    times_of_day,
    write_rows,
)
from zafu.files.events import event_times_s
from zafu.files.names import channels_of

SECONDS = 12
OPENBCI = "%OpenBCI Raw EEG Data\n%Sample Rate = 250.0 Hz\n"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("clock")


def ganglion(n, eeg, marks, arrived_s):
    count = (n % 201 + 1) // 2  # packet 0 has one sample, and the next hundred have two
    return np.c_[count, eeg, np.zeros((len(n), 8)), 1.7e9 + arrived_s, marks], ""


def cyton(n, eeg, marks, arrived_s):
    return np.c_[n % 256, eeg, eeg, np.zeros((len(n), 13)), 1.7e9 + arrived_s, marks], ""


def brainflow_muse(n, eeg, marks, arrived_s):
    return np.c_[(n // 12 + 65_500) % 65_536, eeg, n * 0, 1.7e9 + arrived_s, marks], ""


def mind_monitor(n, eeg, marks, arrived_s):
    rows = zip(times_of_day(arrived_s), *eeg.T, np.where(marks, "1", ""), strict=True)
    return rows, "TimeStamp,RAW_TP9,RAW_AF7,RAW_AF8,RAW_TP10,Elements\n"


@pytest.mark.parametrize(
    ("layout", "rate_hz", "packet"),
    [(ganglion, 200, 2), (cyton, 250, 1), (brainflow_muse, 256, 12), (mind_monitor, 256, 12)],
)
@settings(max_examples=20)
@given(
    losses=st.lists(st.tuples(st.floats(1, 7), st.floats(0.01, 2.2)), max_size=4),
    jitter_s=st.sampled_from([0, 0.002, 0.01]),
)
@example(losses=[(1, 0.9922)], jitter_s=0)  # a Ganglion's whole turn
@example(losses=[(1.483, 2.045)], jitter_s=0.002)  # a Cyton's two
@example(losses=[(1.6, 0.3)], jitter_s=0.01)  # a Muse's wrap
def test_a_devices_rate_and_its_events_survive_any_loss(
    folder, layout, rate_hz, packet, losses, jitter_s
):
    n = np.arange(SECONDS * rate_hz)
    packets = n // 201 * 101 + (n % 201 + 1) // 2 if layout is ganglion else n // packet
    sent_s = np.searchsorted(packets, packets, "right") / rate_hz
    kept = np.ones(len(n), bool)
    for start_s, length_s in losses:
        kept &= (sent_s < start_s) | (sent_s > start_s + length_s)
    delays_s = np.random.default_rng(0).uniform(0, jitter_s, len(n))[packets]
    eeg, arrived_s = noise_uv(4, SECONDS, rate_hz), np.maximum.accumulate(sent_s + delays_s)
    rows, head = layout(n[kept], eeg.T[kept], (n == 10 * rate_hz)[kept], arrived_s[kept])
    raw = zafu.load(write_rows(folder / "a.csv", rows, head))
    assert (raw.info["sfreq"], list(event_times_s(raw, "1"))) == (rate_hz, [pytest.approx(10)])
    assert microvolts(raw)[:4, kept] == pytest.approx(eeg[:, kept])


EXTRAS = {
    "Battery": lambda n: 90 - n // 1000,
    "Quality": lambda n: n // 300 % 4,
    "Alpha_O1": lambda n: 9 + np.sin(n / 3),
    "AccX": lambda n: 30 * np.sin(n**2.0),
    "x7": lambda n: 50 * np.sin(n / 40),
    "foo": lambda n: n // 250 * 1.5,
    "bar": lambda n: n * 0,
}


@settings(max_examples=30)
@given(
    lost=st.sets(st.integers(50, 2400), max_size=30),
    pause=st.integers(0, 700),
    names=st.lists(st.sampled_from(sorted(EXTRAS)), unique=True),
    eeg_names=st.sampled_from(["Fz,Cz", "left,right"]),
)
def test_a_plain_tables_rate_channels_and_events_survive_loss_and_extra_columns(
    folder, lost, pause, names, eeg_names
):
    n = np.setdiff1d(np.arange(3000), [*lost, *range(1000, 1000 + pause)])
    eeg = noise_uv(2, SECONDS)
    table = np.column_stack([n / 250, *(EXTRAS[k](n) for k in names), eeg.T[n], n == 2500])
    head = ",".join(["time", *names, eeg_names, "marker\n"])
    raw = zafu.load(write_rows(folder / "b.csv", table, head))
    assert (raw.info["sfreq"], channels_of(raw, "eeg")) == (250, eeg_names.split(","))
    assert list(event_times_s(raw, "1")) == [10]


def test_a_pause_shows_in_the_time_of_day_although_the_counter_starts_again(tmp_path):
    n = np.arange(5000)
    clock = [stamp[11:] for stamp in times_of_day(n / 250 + 30 * (n >= 2500))]
    rows = zip(n % 2500 % 256, *noise_uv(8, 20), *np.zeros((3, 5000)), clock, strict=True)
    raw = zafu.load(write_rows(tmp_path / "a.txt", rows, OPENBCI))
    assert (raw.duration, notes(raw)) == (50, [("BAD_gap", 10, 30)])


def test_openbcis_first_row_of_zeros_is_no_sample(tmp_path):
    table = np.r_[np.zeros((1, 9)), np.c_[np.arange(1000) % 256, noise_uv(8).T + 30_000]]
    raw = zafu.load(write_rows(tmp_path / "a.txt", table, OPENBCI))
    assert microvolts(raw) == pytest.approx(noise_uv(8) + 30_000)


def test_a_late_packet_near_the_end_is_no_loss(tmp_path):
    n = np.arange(5120)
    stamps_s = 1.7e9 + n / 256 + 0.014 * (n // 36 % 3 == 0)
    head = "timestamps,TP9,AF7,AF8,TP10\n"
    table = np.c_[stamps_s, noise_uv(4, 20, 256).T][:5110]
    assert notes(zafu.load(write_rows(tmp_path / "a.csv", table, head))) == []


@pytest.mark.parametrize(
    ("stamps_s", "cause"),
    [
        (np.arange(6000) / 231, "just under the usual 250 or 256"),
        (np.cumsum(1 / np.linspace(290, 330, 6000)), "uneven rate"),
    ],
)
def test_an_unknown_layout_with_a_doubtful_rate_is_warned_of(tmp_path, caplog, stamps_s, cause):
    zafu.load(write_rows(tmp_path / "a.csv", np.c_[stamps_s, noise_uv(1, 24).T], "time,Oz\n"))
    assert cause in caplog.text
    assert "Lost samples" in caplog.text


def local_table(path, start, shift_s):
    n = np.arange(2500)
    stamps = times_of_day(n / 250 + shift_s * (n >= 1250), start)
    return write_rows(
        path, zip(stamps, *noise_uv(2, 10), 1 * (n == 2000), strict=True), "time,Fz,Oz,marker\n"
    )


@pytest.mark.parametrize(
    ("start", "shift_s"), [("2024-03-31T01:59:55", 3600), ("2024-10-27T02:59:55", -3600)]
)
def test_a_daylight_saving_change_is_no_pause(tmp_path, caplog, start, shift_s):
    raw = zafu.load(local_table(tmp_path / "a.csv", start, shift_s))
    assert (raw.info["sfreq"], raw.duration, notes(raw)) == (250, 10, [("1", 8, 0)])
    assert "daylight-saving change" in caplog.text


def test_an_hour_lost_by_day_is_a_pause_and_daylight_saving_is_named(tmp_path, caplog):
    raw = zafu.load(local_table(tmp_path / "a.csv", "2024-03-31T10:59:55", 3600))
    assert ("BAD_gap", 5, 3600) in notes(raw)
    assert "daylight saving is the likely cause" in caplog.text


def test_an_unnamed_clock_that_steps_back_at_times_is_no_eeg(tmp_path):
    n = np.arange(2500)
    stamps_s = 16_000 + n / 250 + np.random.default_rng(0).uniform(0, 0.01, 250)[n // 10]
    raw = zafu.load(write_rows(tmp_path / "a.csv", np.c_[stamps_s, noise_uv(2, 10).T]))
    assert (raw.info["sfreq"], microvolts(raw)) == (250, pytest.approx(noise_uv(2, 10)))


def test_an_electrode_that_drifts_steeply_is_no_clock(tmp_path):
    eeg = noise_uv(2) / 12 + np.arange(1000)
    raw = zafu.load(write_rows(tmp_path / "a.csv", eeg.T), rate_hz=250)
    assert microvolts(raw) == pytest.approx(eeg)


def test_rows_written_out_of_turn_are_put_in_order_and_are_no_loss(tmp_path):
    n = np.arange(1000)
    for at in (40, 255, 700):  # the second pair lies across the counter's wrap
        n[[at, at + 1]] = n[[at + 1, at]]
    raw = zafu.load(write_rows(tmp_path / "a.txt", np.c_[n % 256, noise_uv(8).T[n]], OPENBCI))
    assert (microvolts(raw), notes(raw)) == (pytest.approx(noise_uv(8)), [])


def test_stamps_that_drift_to_and_fro_are_no_loss(tmp_path):
    n = np.arange(5120)
    wobble_s = 0.03 * np.sin(n / 60) ** 2 + 0.008 * np.sin(n / 700)
    table = np.c_[1.7e9 + n / 256 + wobble_s.round(2), noise_uv(2, 20, 256).T]
    assert notes(zafu.load(write_rows(tmp_path / "a.csv", table, "time,Fz,Oz\n"))) == []


def test_a_ganglion_that_never_sends_its_last_packet_is_still_at_200_hz(tmp_path):
    n = np.flatnonzero(np.arange(2400) % 201 < 199)
    head = "Sample Index," + "".join(f"EXG Channel {k}," for k in range(4)) + "Timestamp,Marker\n"
    table = np.c_[(n % 201 + 1) // 2, noise_uv(4, 12, 200).T[n], 1.7e9 + n / 200, n == 2200]
    raw = zafu.load(write_rows(tmp_path / "a.csv", table, head))
    assert (raw.info["sfreq"], list(event_times_s(raw, "1"))) == (200, [11])


def test_a_hundred_whole_packets_to_a_turn_are_no_loss(tmp_path):
    n = np.arange(800)
    raw = zafu.load(
        write_rows(tmp_path / "a.csv", np.c_[n // 2 % 100, noise_uv(2, 4, 200).T]), rate_hz=200
    )
    assert (raw.n_times, notes(raw)) == (800, [])


@pytest.mark.parametrize(("head", "blank"), [("time,Fz,Oz\n", 2000), ("time,ECG,EMG\n", 0)])
def test_a_pause_is_a_gap_whatever_the_channels_are(tmp_path, head, blank):
    n, values = np.arange(3000), noise_uv(2, 12)
    values[:, 1 : 1 + blank] = np.nan
    table = np.c_[n / 250 + 2 * (n >= 2500), values.T]
    gaps = notes(zafu.load(write_rows(tmp_path / "a.csv", table, head)))
    assert gaps == [("BAD_gap", 0.004, 8)] * bool(blank) + [("BAD_gap", 10, 2)]


def test_a_pause_too_long_to_hold_is_named(tmp_path):
    n = np.arange(1000)
    table = np.c_[n / 250 + 3.6e6 * (n >= 500), noise_uv().T]
    with pytest.raises(zafu.ZafuError, match=r"pause of 1,000\.0 hours after row 500"):
        zafu.load(write_rows(tmp_path / "a.csv", table, "time (s),Fz,Cz,Oz\n"))


@pytest.mark.parametrize(("rate_hz", "doubted"), [(336.85, True), (250.2, False), (360, False)])
def test_an_odd_rate_is_doubted_but_a_crystals_error_is_not(tmp_path, caplog, rate_hz, doubted):
    table = np.c_[np.arange(1000) / rate_hz, noise_uv().T]
    zafu.load(write_rows(tmp_path / "a.csv", table, "time,Fz,Cz,Oz\n"))
    assert ("pass --rate" in caplog.text) == doubted


@pytest.mark.parametrize("pause_s", [0, 8 * 3600, 24 * 3600])
@pytest.mark.parametrize("written", ["%Y-%m-%d %H:%M:%S.%f", "%d/%m/%Y %I:%M:%S.%f %p"])
def test_a_date_shows_a_long_pause_and_midnight_is_none(tmp_path, written, pause_s):
    times_s = np.arange(200) / 10
    times_s += pause_s * (times_s >= 15)
    stamps = (pd.Timestamp("2024-03-04 23:59:55") + pd.to_timedelta(times_s, "s")).strftime(written)
    rows = zip(stamps, pulse_wave(20, 10), strict=True)
    raw = zafu.load(write_rows(tmp_path / "a.csv", rows, "time,Pulse\n"))
    assert notes(raw) == [("BAD_gap", 15, pause_s)] * bool(pause_s)
    values = raw.get_data()[0]
    assert values[np.round(10 * times_s).astype(int)] == pytest.approx(pulse_wave(20, 10), rel=1e-3)
    assert values[149] == values[149 + min(pause_s, 60)] == values[149 + 10 * pause_s]


def test_a_spreadsheets_date_with_only_hours_and_minutes_gives_the_rate(tmp_path):
    stamps = [f"8/4/2021 14:{36 + (n + 900) // 3000}" for n in range(7000)]
    rows = zip(stamps, pulse_wave(140, 50), strict=True)
    raw = zafu.load(write_rows(tmp_path / "a.csv", rows, "time,Pulse\n"))
    assert (raw.info["sfreq"], raw.duration) == (50, 140)
