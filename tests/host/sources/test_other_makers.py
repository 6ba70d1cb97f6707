"""Other makers' drivers and senders, as their source lays them out."""

import json
from types import SimpleNamespace

import numpy as np
import pytest

import zafu
from tests.host.files.signals import noise_uv, write_rows
from tests.host.recording.sessions import events, one_section
from tests.host.sources.dongles import daisy_dongle, ganglion_dongle
from tests.host.sources.test_brainflow import CYTON_UV, played, table
from tests.host.sources.test_placing import kept, placed
from zafu.recording.recorder import Recorder
from zafu.sources.brainflow import boards
from zafu.sources.brainflow.board import BrainFlowBoard
from zafu.sources.choice import Source
from zafu.sources.columns import Column, Columns
from zafu.sources.lsl import senders
from zafu.sources.markers import Markers
from zafu.sources.placing import Placer
from zafu.study.bids import export_bids


def test_brainflow_s_ganglion_driver_connects_to_firmware_2_and_keeps_its_scale(tmp_path):
    sent_uv = 20 * np.sin(2 * np.pi * 10 * np.arange(603) / 200)
    with ganglion_dongle(sent_uv) as port, Source("brainflow:ganglion", port).open() as amplifier:
        Recorder(amplifier, one_section(2), tmp_path).run()
    # The driver reads each negative difference a count out, which adds up to 0.19 uV in a second.
    assert zafu.load(tmp_path).get_data()[0] * 1e6 == pytest.approx(sent_uv[:400], abs=0.25)


def test_brainflow_s_daisy_driver_shifts_nothing_when_even_packets_are_lost(tmp_path):
    def packet(number):  # every channel holds its sample's number
        return bytes([0xA0, number % 256]) + 8 * (number // 2).to_bytes(3) + bytes(6) + b"\xc0"

    packets = [packet(number) for number in range(600) if number not in (100, 260, 262, 401)]
    with daisy_dongle(packets) as port, Source("brainflow:daisy", port).open() as amplifier:
        Recorder(amplifier, one_section(2), tmp_path).run()
    numbers = zafu.load(tmp_path).get_data()[0] * 1e6 / CYTON_UV
    assert np.delete(numbers, 200) == pytest.approx(np.delete(np.arange(250), 200), abs=0.1)
    assert list(events(tmp_path, "gap")["sample"]) == [200]


@pytest.mark.parametrize("board", ["ganglion", "ganglion_native"])
def test_a_ganglion_s_firmware_is_detected_unless_the_user_names_it(board):
    assert BrainFlowBoard(board, {})._parameters().other_info == "fw:auto"
    assert BrainFlowBoard(board, {"other_info": "fw:2"})._parameters().other_info == "fw:2"


@pytest.mark.parametrize("lost_packets", [20, 95, 105, 400])
def test_a_muse_s_dropout_is_marked_although_its_stamps_are_spread_over_it(lost_packets):
    places = kept(12_000, (1200, 1200 + 12 * lost_packets))
    ends_s = (places[11::12] + 1) / 256
    stamps_s = np.linspace(np.r_[0, ends_s[:-1]], ends_s, 13)[1:].T.ravel()
    stamps_s = boards.unspread(stamps_s, places // 12, 256)
    assert list(placed(stamps_s, places // 12, boards.counter_of("muse_2"), 256)[0]) == list(places)


@pytest.mark.parametrize("samples", [2, 4])
def test_a_muse_athena_gives_its_pulse_its_losses_and_its_rail(tmp_path, samples):
    eeg, optics = table(67, 640), table(67, 160, 2)
    eeg[:, 0] = np.arange(640) // 28 * 256 + (200 + np.arange(640) // samples) % 256
    eeg[:, 1:5] = np.vstack([noise_uv(3, 2.5, 256), np.full(640, 725)]).T
    optics[:, 3] = 2e5 - 1e3 * np.sin(2 * np.pi * np.arange(160) / 64)
    facts = played(tmp_path, "muse_s_athena", 2, file=eeg[kept(640, (300, 304))], file_anc=optics)
    recording = zafu.Recording(tmp_path / "s")
    assert (facts["losses"]["samples"], facts["timing"]["loss_found_by"]) == (4, "counter")
    assert recording.quality.bad_channels == {"TP10": "railed"}
    pulse = recording.raw.get_data(["Pulse"])[0, :300] + 2e5
    assert pulse == pytest.approx(1e3 * np.sin(2 * np.pi * np.arange(300) / 256), abs=20)
    exported = export_bids(tmp_path / "s", tmp_path / "bids")
    assert json.loads(exported.with_suffix(".json").read_text())["Manufacturer"] != "Brain Products"


def test_a_muse_s_export_names_its_maker(tmp_path):
    rows = np.column_stack([1.6e9 + np.arange(512) / 256, *noise_uv(4, 2, 256)])
    file = write_rows(tmp_path / "a.csv", rows, "timestamps,TP9,AF7,AF8,TP10\n")
    sidecar = export_bids(file, tmp_path / "bids").with_suffix(".json")
    assert json.loads(sidecar.read_text())["Manufacturer"] == "InteraXon"


def test_a_unicorn_s_unnamed_motion_and_counter_are_no_eeg():
    motion = np.random.default_rng(0).normal([0, 1, 0, 0, 0, 0], 0.01, (125, 6))
    rows = np.column_stack(
        [*noise_uv(8, 0.5), motion, np.full(125, 80), np.arange(125), np.ones(125)]
    )
    for width in (17, 14):
        found = Columns([Column("")] * width, (), "uV", rows[:, :width])
        assert (len(found.channels), len(found.auxiliary)) == (8, width - 8)


def test_a_trigger_that_is_also_sent_as_a_marker_counts_once():
    placer, codes = Placer(250), np.full((1000, 1), -1)
    codes[[100, 600], 0] = 7
    markers = Markers(placer, codes[:50], pytest.fail)
    placer.hold(np.arange(1000) / 250)
    markers.add([(0.404, "7"), (1.0, "7"), (2.4, "7"), (2.4, "other")])
    markers.follow(placer.release()[0], codes)
    found = sorted((event.sample, event.value) for event in markers.take())
    assert found == [(100, "7"), (250, "7"), (600, "7"), (600, "other")]


def stream(uid, name="obci_eeg1", kind="EEG", source_id="openbcigui", hostname="hall"):
    facts = {"uid": uid, "name": name, "type": kind, "source_id": source_id, "hostname": hostname}
    facts |= {"channel_count": 8, "channel_format": 1, "nominal_srate": 250}
    return SimpleNamespace(**{key: lambda value=value: value for key, value in facts.items()})


def test_a_stream_is_found_without_its_serial_number():
    eeg, markers = stream("a", "actiCHamp-2101"), stream("b", "actiCHampMarkers-2101", "Markers")
    assert senders.named("actiCHamp", [markers, eeg]) == [eeg]


def test_only_a_sender_that_cannot_be_another_sitter_s_succeeds_a_lost_one():
    ours, restarted, twin = stream("a"), stream("b"), stream("c")
    elsewhere = stream("d", hostname="next door")
    assert senders.successors(ours, {"a": ours}, [restarted, elsewhere]) == [restarted]
    assert senders.successors(ours, {"a": ours, "c": twin}, [twin, restarted]) == []
