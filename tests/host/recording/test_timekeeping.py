"""A timekeeper's and a hall's hold on the sections, on a virtual clock."""

import pytest

from tests.host.recording.sessions import events
from tools.benchmarks import _bad_day
from zafu.errors import ZafuError
from zafu.recording import timekeeping
from zafu.recording.protocol import MAX_DURATION_S, Protocol, Section
from zafu.recording.recorder import Recorder
from zafu.recording.status import Observer
from zafu.recording.timetable import Timetable
from zafu.sessions.clocks import ClockPair, seat_time_s
from zafu.sessions.finish import finish
from zafu.sessions.verify import verify
from zafu.sources.kit import Kit

SECTIONS = (Section("I", 4), Section("II", 4), Section("III", 4))


class Script(Observer):
    """Does each thing once, when the sitting has reached its time."""

    def __init__(self, steps):
        self.steps, self.recorder = dict(steps), None

    def status(self, status):
        for time_s in [time_s for time_s in self.steps if time_s <= status.elapsed_s]:
            self.steps.pop(time_s)(self.recorder)


@pytest.fixture
def sit(tmp_path, monkeypatch):
    def run(sections, steps, lead=None):
        day, script = _bad_day.Day([]), Script(steps)
        monkeypatch.setattr(timekeeping, "time", day)
        protocol = Protocol("p", sections, rate_hz=250)
        with _bad_day._virtual(day), Kit("port") as kit:
            options = {"screened": True, "observers": [script], "lead": lead and lead(day)}
            script.recorder = Recorder(kit, protocol, tmp_path / "s", **options)
            facts = script.recorder.run()
        assert (facts["warnings"][-1:] or [""])[0].count("error") == 0
        assert verify(tmp_path / "s") == {}
        return facts, tmp_path / "s"

    return run


def test_sections_end_where_the_timekeeper_says_and_a_rebuild_finds_them_there(sit):
    steps = {
        1: lambda recorder: recorder.keep_time("next"),
        3: lambda recorder: recorder.keep_time("extend", 2),
        8: lambda recorder: recorder.keep_time("open"),
        15: lambda recorder: recorder.keep_time("next"),
    }
    facts, folder = sit(SECTIONS, steps)
    sections = events(folder, "section")
    assert list(sections.value) == ["I", "II", "III"]
    assert list(sections.onset) == pytest.approx([0, 1.5, 7.5], abs=0.1)
    assert (facts["status"], facts["duration_s"]) == ("complete", pytest.approx(15.5, abs=0.1))
    assert sections.duration.sum() == pytest.approx(facts["duration_s"])
    before = (folder / "events.tsv").read_bytes()
    finish(folder)
    assert (folder / "events.tsv").read_bytes() == before


def test_flashes_keep_to_their_section_when_it_is_put_off_at_the_last_moment_or_cut_short(sit):
    sections = (Section("I", 4), Section("II", 20, flash="periodic"), Section("III", 4))
    steps = {
        3: lambda recorder: recorder.keep_time("extend", 3),  # the kit has the next plan by now
        11: lambda recorder: recorder.keep_time("next"),
    }
    flashes_s = events(sit(sections, steps)[1], "flash").onset
    assert len(flashes_s) >= 4
    assert 7 <= flashes_s.min() < flashes_s.max() < 11.6
    assert flashes_s.diff().min() >= 1


@pytest.mark.parametrize("action", ["extend", "open"])
def test_a_section_that_flashes_is_never_made_longer(action):
    sections = (Section("I", 10, flash="periodic"),)
    with pytest.raises(ZafuError, match="flashes"):
        Timetable.of(sections, 0).changed(sections, action, 1, notice_s=0, by_s=60)


def test_a_late_request_cannot_hit_the_next_section_and_no_sitting_outlasts_a_day():
    timetable = Timetable.of(SECTIONS, 100)
    with pytest.raises(ZafuError, match="over"):
        timetable.changed(SECTIONS, "next", 105, notice_s=0, section="I")
    with pytest.raises(ZafuError, match="24 h"):
        timetable.changed(SECTIONS, "extend", 105, notice_s=0, by_s=MAX_DURATION_S)
    opened = timetable.changed(SECTIONS, "open", 105, notice_s=0)
    assert opened.edges_s[-1] == 100 + MAX_DURATION_S
    closed = opened.changed(SECTIONS, "extend", 200, notice_s=0, by_s=60)
    assert (closed.edges_s, closed.open) == ((100, 104, 260, 264), None)


def test_a_seat_that_hears_late_of_an_extension_records_on_and_moves_its_sections_back(sit):
    leads = []

    def lead(day):
        pairs = [ClockPair(500, day.monotonic(), 0.001)]
        leads.append(timekeeping.Lead("s", "1", 0, Timetable.of(SECTIONS, 504), pairs))
        return leads[0]

    def hear(_):
        leads[0].timetable = Timetable((504, 510, 514, 518), over=True)

    def hear_after_the_planned_end(recorder):
        status = recorder.status
        if status.elapsed_s > status.total_s + 1:
            hear(recorder)

    facts, folder = sit(SECTIONS, dict.fromkeys(range(10, 25), hear_after_the_planned_end), lead)
    sections = events(folder, "section")
    assert list(sections.value) == ["I", "II", "III"]
    assert list(sections.duration) == pytest.approx([6, 4, 4], abs=0.05)
    assert (facts["status"], facts["losses"]["samples"]) == ("complete", 0)


def test_a_hall_s_time_is_found_through_drift_a_slow_round_trip_and_an_outage():
    def truth_s(hall_s):
        return 7000 + hall_s * (1 + 100e-6)

    pairs = [ClockPair(time_s, truth_s(time_s), 0.002) for time_s in (0, 10, 20, 1820, 1830)]
    pairs.insert(3, ClockPair(30, truth_s(30) + 0.2, 0.4))
    for hall_s in (5, 29, 31, 600, 1500, 1835):
        assert seat_time_s(pairs, hall_s) == pytest.approx(truth_s(hall_s), abs=0.002)
