import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import zafu
from tests.host.files.signals import microvolts, noise_uv, notes, write_rows
from zafu.files.text import cells

EEG = noise_uv()
EIGHT = noise_uv(8)
COUNTS = np.arange(1000)
EPOCH = 1.7e9 + COUNTS // 10 * 0.04  # stamped in bursts, as packets arrive


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("tables")


@given(
    marks=st.sampled_from([",.", ";,", ";.", "\t.", "\t,", " .", "|."]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "latin-1"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    title=st.sampled_from([[], ["Séance du matin"], ['A "title, 2024', ""], ["# made by hand"]]),
    blanks=st.lists(st.tuples(st.integers(0, 1000), st.booleans()), max_size=3),
    cut=st.integers(0, 25),
    name=st.sampled_from(["a.csv", "a.TXT", "a.tsv"]),
)
def test_a_table_gives_the_same_samples_however_it_was_saved(
    folder, marks, encoding, newline, title, blanks, cut, name
):
    delimiter, decimal = marks
    rows = [[n / 250, *EEG[:, n % 1000]] for n in range(1001)]
    *lines, last = (delimiter.join(f"{v:.3f}" for v in row).replace(".", decimal) for row in rows)
    for at, with_cells in blanks:
        lines.insert(at, delimiter * 3 * with_cells)
    lines = [*title, delimiter.join(["time", "Fz", "Cz", "Oz"]), *lines, last[:-1][:cut]]
    (folder / name).write_bytes(newline.join(lines).encode(encoding))
    raw = zafu.load(folder / name)
    assert (raw.ch_names, raw.info["sfreq"], notes(raw)) == (["Fz", "Cz", "Oz"], 250, [])
    assert microvolts(raw) == pytest.approx(EEG)


@given(st.integers(0, 4000), st.integers(0, 60), st.binary(max_size=12))
def test_a_damaged_table_loads_or_is_refused_by_name(folder, at, lost, junk):
    data = write_rows(
        folder / "b.csv", np.c_[COUNTS / 250, EEG.T][:200], "t,Fz,Cz,Oz\n"
    ).read_bytes()
    (folder / "b.csv").write_bytes(data[:at] + junk + data[at + lost :])
    try:
        outcome = np.isfinite(zafu.load(folder / "b.csv").get_data()).all()
    except zafu.ZafuError as error:
        outcome = "b.csv" in str(error)
    assert outcome


@given(st.sets(st.integers(1, 998), max_size=40))
def test_samples_keep_their_places_whichever_packets_are_dropped(folder, dropped):
    kept = np.setdiff1d(COUNTS, list(dropped))
    head = "%OpenBCI Raw EEG Data\n%Sample Rate = 250.0 Hz\n"
    raw = zafu.load(write_rows(folder / "c.txt", np.c_[COUNTS % 256, EIGHT.T][kept], head))
    assert microvolts(raw)[:, kept] == pytest.approx(EIGHT[:, kept])
    assert raw.annotations.duration.sum() * 250 == pytest.approx(len(dropped))


@pytest.mark.parametrize(
    "stamp",
    [
        lambda t: round(t, 3),
        lambda t: round(1000 * t),
        lambda t: int(1.7e9 + t),
        lambda t: round(1.7e12 + 1000 * t),
        lambda t: t + 0.02 * np.sin(1e4 * t),
        lambda t: str(np.datetime64("2024-01-31T23:59:55") + np.timedelta64(int(t * 1e3), "ms")),
    ],
)
def test_the_rate_comes_from_coarse_repeated_or_jittered_stamps(tmp_path, stamp):
    rows = [[stamp(n / 256), value] for n, value in enumerate(noise_uv(1, 10, 256)[0])]
    raw = zafu.load(write_rows(tmp_path / "a.csv", rows, "timestamp,Oz\n"))
    assert (raw.info["sfreq"], raw.n_times, raw.ch_names) == (256, 2560, ["Oz"])


def test_brainflow_keeps_only_its_eeg_and_sees_a_gap_longer_than_its_counter(tmp_path):
    markers = np.where(COUNTS == 700, 5, 0)
    table = np.c_[COUNTS % 256, EIGHT.T, np.ones((1000, 13)), EPOCH, markers]
    raw = zafu.load(write_rows(tmp_path / "a.csv", table[np.r_[:300, 600:1000]], delimiter="\t"))
    assert (len(raw.ch_names), raw.info["sfreq"]) == (8, 250)
    assert notes(raw) == [("BAD_gap", 1.2, 1.2), ("5", 2.8, 0)]
    assert microvolts(raw)[:, 600:] == pytest.approx(EIGHT[:, 600:])


def test_a_daisy_that_counts_in_twos_has_no_gaps(tmp_path):
    head = "%OpenBCI Raw EEG Data\n%Sample Rate = 125.0 Hz\n"
    table = np.c_[COUNTS * 2 % 256, noise_uv(16).T, np.zeros((1000, 3))]
    raw = zafu.load(write_rows(tmp_path / "a.txt", table, head))
    assert (len(raw.ch_names), raw.n_times, notes(raw)) == (16, 1000, [])


def test_an_sd_log_is_scaled_as_the_datasheet_says(tmp_path):
    counts = (EIGHT / 0.02235174).round().astype(int)
    rows = [
        [f"{n % 256:02X}", *(f"{c & 0xFFFFFF:06X}" for c in row), *["01F0"] * 3 * (n % 10 == 0)]
        for n, row in enumerate(counts.T)
    ]
    path = write_rows(tmp_path / "OBCI_01.TXT", [*rows, ["%STOP AT"], ["0000A1B2"], ["\0" * 9000]])
    with pytest.raises(zafu.ZafuError, match="--rate"):
        zafu.load(path)
    assert microvolts(zafu.load(path, rate_hz=250)) == pytest.approx(EIGHT, abs=0.012)


def test_mind_monitor_gives_raw_channels_and_its_event_rows(tmp_path):
    head = "TimeStamp,Delta_TP9,RAW_TP9,RAW_AF7,RAW_AF8,Gyro_X,Battery,Elements\n"
    rows = [[f"2024-01-24 16:28:{n / 256:06.3f}", 0.5, *EEG[:, n] + 800, 1, 90] for n in COUNTS]
    rows.insert(513, [rows[512][0], *[""] * 6, "/muse/elements/blink"])
    raw = zafu.load(write_rows(tmp_path / "a.csv", rows, head))
    assert (raw.ch_names, notes(raw)) == (["TP9", "AF7", "AF8"], [("muse/elements/blink", 2, 0)])
    assert microvolts(raw) == pytest.approx(EEG + 800)
    slow = [[f"2024-01-24 16:28:{n:02d}.000", *rows[n][1:]] for n in range(50)]
    with pytest.raises(zafu.ZafuError, match="Constant"):
        zafu.load(write_rows(tmp_path / "a.csv", slow, head))


def test_unnamed_counters_clocks_and_markers_never_become_eeg(tmp_path):
    path = write_rows(tmp_path / "a.csv", np.c_[COUNTS, EEG.T, EPOCH, COUNTS == 500])
    raw = zafu.load(path, channels="t3,-,OZ", invert=True)
    assert (raw.ch_names, notes(raw)) == (["T7", "unused2", "Oz"], [("1", 2, 0)])
    assert microvolts(raw) == pytest.approx(-EEG[[0, 2]])


def test_a_rate_or_unit_that_cannot_be_known_is_asked_for(tmp_path):
    path = write_rows(tmp_path / "a.csv", EEG.T * 1e-6, "Fz,Cz,Oz\n")
    with pytest.raises(zafu.ZafuError, match="--rate"):
        zafu.load(path)
    with pytest.raises(zafu.ZafuError, match="--unit V"):
        zafu.load(path, rate_hz=250)
    assert microvolts(zafu.load(path, rate_hz=250, unit="V")) == pytest.approx(EEG)


@pytest.mark.parametrize("missing", ["NaN", ""])
def test_a_span_of_missing_values_becomes_a_gap(tmp_path, missing):
    rows = [[missing] * 3 if 250 <= n < 375 else EEG[:, n] for n in COUNTS]
    raw = zafu.load(write_rows(tmp_path / "a.csv", rows, "Fz,Cz,Oz\n"), rate_hz=250)
    assert notes(raw) == [("BAD_gap", 1, 0.5)]
    assert microvolts(raw)[:, 375:] == pytest.approx(EEG[:, 375:])


@pytest.mark.parametrize("delimiter", ["\n", "\t"])
def test_a_lone_slow_trace_in_a_column_or_a_row_is_a_pulse(tmp_path, delimiter):
    wave = (500 + 100 * np.sin(COUNTS / 14) ** 4).round(1)
    raw = zafu.load(write_rows(tmp_path / "a.txt", [wave], delimiter=delimiter), rate_hz=100)
    assert raw.get_channel_types() == ["bio"]
    assert raw.get_data()[0] == pytest.approx(wave)


def test_a_table_read_in_many_blocks_keeps_its_order_and_its_markers(tmp_path, monkeypatch):
    monkeypatch.setattr(cells, "_BLOCK_CHARACTERS", 700)
    rows = [[n / 250, *EEG[:, n], "bell" * (n == 750)] for n in range(1000)]
    raw = zafu.load(write_rows(tmp_path / "a.csv", rows, "time,Fz,Cz,Oz,event\n"))
    assert (microvolts(raw), notes(raw)) == (pytest.approx(EEG), [("bell", 3, 0)])


@pytest.mark.parametrize("row", ["−1.5,2,3", "-1.5,2,3,", '"-1.5",2,3', "\0\0-1.5,2,3"])
def test_a_flaw_far_down_an_otherwise_clean_table_is_still_mended(tmp_path, row):
    lines = [",".join(map(str, values)) for values in EEG.T]
    (tmp_path / "a.csv").write_text("\n".join(["Fz,Cz,Oz", *lines, row, *lines, ""]), "utf-8")
    expected = np.c_[EEG, [-1.5, 2, 3], EEG]
    assert microvolts(zafu.load(tmp_path / "a.csv", rate_hz=250)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("heading", "times"),
    [
        ("Time (min)", COUNTS / 250 / 60),
        ("time_minutes", COUNTS / 250 / 60),
        ("Time [h]", COUNTS / 250 / 3600),
        ("Time", 45_000.5 + COUNTS / 250 / 86_400),
    ],
)
def test_minutes_hours_and_a_spreadsheet_s_days_give_the_rate(folder, heading, times):
    file = write_rows(folder / "m.csv", np.c_[times, EEG.T], f"{heading},Fz,Cz,Oz\n")
    raw = zafu.load(file)
    assert (raw.info["sfreq"], raw.n_times) == (250, 1000)


def test_a_row_for_each_channel_does_not_pass_for_one_fast_channel(folder):
    rows = [(n / 250, name, EEG[at, n]) for n in COUNTS for at, name in enumerate(["Fz", "Oz"])]
    with pytest.raises(zafu.ZafuError, match="a column for each channel"):
        zafu.load(write_rows(folder / "long.csv", rows, "t,channel,value\n"))


def test_x_y_and_z_beside_numbered_channels_are_motion(folder):
    file = write_rows(folder / "xyz.csv", np.c_[COUNTS / 250, EIGHT[:5].T], "t,ch1,ch2,X,Y,Z\n")
    assert zafu.load(file).get_channel_types() == ["eeg"] * 2 + ["misc"] * 3


def test_a_row_for_each_sensor_is_refused_too(folder):
    rows = [(n / 250, "ECG" if n % 100 else "Heart Rate", EEG[0, n]) for n in COUNTS]
    with pytest.raises(zafu.ZafuError, match="a column for each channel"):
        zafu.load(write_rows(folder / "long.csv", rows, "t,source,value\n"))


@pytest.mark.parametrize("samples", [300, 1000, 3000])
@pytest.mark.parametrize("firsts", [None, [0, 1, 2], ["Fz", "Cz", "Oz"]])
def test_a_channel_on_each_line_may_have_a_name_or_pandas_numbers(folder, samples, firsts):
    eeg = noise_uv(3, samples / 250) / 3
    rows = [["", *range(samples)], *([a, *b] for a, b in zip(firsts or [], eeg, strict=False))]
    raw = zafu.load(write_rows(folder / "side.csv", rows if firsts else eeg), rate_hz=250)
    assert raw.ch_names[0] == ("Fz" if firsts and firsts[0] else "Ch1")
    assert (np.allclose(microvolts(raw), eeg), notes(raw)) == (True, [])


def test_every_channel_of_a_long_row_is_read(folder):
    eeg = noise_uv(256, 0.3) / 3
    head = ",".join(f"E{k + 1}" for k in range(256)) + "\n"
    raw = zafu.load(write_rows(folder / "wide.csv", eeg.T, head), rate_hz=250)
    assert np.allclose(microvolts(raw), eeg)


def test_a_unit_is_found_under_any_name_and_one_in_doubt_is_not_chosen(folder):
    head = "# Accel units: g\n# Sensor_Data_Units =,mV\nFz,Cz,Oz\n"
    raw = zafu.load(write_rows(folder / "u.csv", EEG.T / 1000, head), rate_hz=250)
    assert microvolts(raw) == pytest.approx(EEG)
    with pytest.raises(zafu.ZafuError, match=r"--unit V \(for .* or --unit mV \(for 1\."):
        zafu.load(write_rows(folder / "u.csv", EEG.T / 10_000), rate_hz=250)


def test_a_time_that_may_only_number_the_rows_is_doubted_until_the_rate_is_given(folder, caplog):
    file = write_rows(folder / "n.csv", np.c_[COUNTS, EEG.T], "TIME,Fz,Cz,Oz\n")
    assert (zafu.load(file, rate_hz=256, unit="uV").duration, caplog.text) == (1000 / 256, "")
    assert zafu.load(file).info["sfreq"] == 1000
    assert "only numbers the rows" in caplog.text


@pytest.mark.parametrize("head", ["'time','O1','pulseWave'", "['time', 'O1', 'pulseWave']"])
def test_headings_may_be_in_single_quotes_and_in_camel_case(folder, head):
    raw = zafu.load(write_rows(folder / "q.csv", np.c_[COUNTS / 250, EEG[:2].T], head + "\n"))
    assert (raw.ch_names, raw.get_channel_types()) == (["O1", "pulseWave"], ["eeg", "bio"])


def test_a_spoilt_first_row_is_not_the_header(folder):
    rows = [["#DIV/0!", 1.5], *EEG[:2].T]
    raw = zafu.load(write_rows(folder / "h.csv", rows, "Fz,Oz\n"), rate_hz=250)
    assert (raw.ch_names, notes(raw)) == (["Fz", "Oz"], [("BAD_gap", 0, 0.004)])


def camera_rows(light, mark=",", first_ms=0, rate_hz=30):
    """Milliseconds and a level of light, with a mark between their thousands."""
    times_ms = first_ms + (np.arange(len(light)) * 1000 / rate_hz).round().astype(int)
    rows = zip(times_ms, light, strict=True)
    decimals = 3 if light.dtype.kind == "f" else 0
    swapped = str.maketrans(",.", ",." if mark == "," else ".,")
    return [[f"{t:,}".translate(swapped), f"{v:,.{decimals}f}".translate(swapped)] for t, v in rows]


LEVELS = (240 + np.sin(np.arange(2700) / 5)).round(3)


@pytest.mark.parametrize("light", [LEVELS, (1000 * LEVELS).round().astype(int)])
@pytest.mark.parametrize(("delimiter", "mark"), [(";", ","), ("\t", ","), (",", ","), (";", ".")])
def test_a_camera_s_milliseconds_may_have_marks_between_thousands(folder, light, delimiter, mark):
    rows = [[f'"{cell}"' for cell in row] for row in camera_rows(light, mark)]
    raw = zafu.load(write_rows(folder / "cam.csv", rows, f"time{delimiter}ppg\n", delimiter))
    assert (raw.info["sfreq"], notes(raw)) == (pytest.approx(30, abs=0.01), [])
    assert raw.get_data()[0] == pytest.approx(light)


@pytest.mark.parametrize(
    ("head", "first_ms", "rate_hz"),
    [("time,ppg\n", 0, 30), ("", 0, 30), ("time,ppg\n", 5000, 30), ("time,ppg\n", 0, 1000)],
)
def test_commas_as_both_separator_and_thousands_mark_are_refused(folder, head, first_ms, rate_hz):
    rows = camera_rows(LEVELS, first_ms=first_ms, rate_hz=rate_hz)
    with pytest.raises(zafu.ZafuError, match=r"as in \d,000\. Save it without commas between"):
        zafu.load(write_rows(folder / "cam.csv", rows, head))


def test_a_comma_that_could_mark_either_decimals_or_thousands_gets_a_warning(folder, caplog):
    rows = camera_rows(LEVELS, first_ms=5000)
    zafu.load(write_rows(folder / "cam.csv", rows, "time;ppg\n", ";"))
    assert "such as 5,000, whose comma is taken for a decimal mark" in caplog.text


def test_numbers_padded_with_zeros_are_not_taken_for_thousands(folder):
    counts = (100 + EEG).round().astype(int).clip(1)
    rows = [[*map("{:03d}".format, row), *["bell"] * (n == 700)] for n, row in enumerate(counts.T)]
    raw = zafu.load(write_rows(folder / "pad.csv", rows, "Fz,Cz,Oz\n"), rate_hz=250)
    assert microvolts(raw) == pytest.approx(counts)
