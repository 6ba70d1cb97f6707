"""OpenViBE's CSV writer, g.tec's Unicorn and Neuroelectrics' Enobio."""

import re

from zafu.errors import ZafuError
from zafu.files.flags import Flag
from zafu.files.text.columns import Layout, bare_headings, headings, is_epoch, plain_layout
from zafu.files.text.delimited import Shape
from zafu.text import read_text

_UNICORN_CHANNELS = 8
_ENOBIO_CHANNELS = (32, 20, 8)
_MAX_INFO_BYTES = 1_000_000


def openvibe(shape: Shape) -> Layout | None:
    """Time:128Hz, Epoch, the channels, and three columns about events. No unit is saved."""
    names, labels = headings(shape), bare_headings(shape)
    if "min_frequency_band" in names or (names and re.fullmatch(r"time:[\dx:]+", names[0])):
        raise ZafuError(f"{shape.path} holds OpenViBE's features or spectra. Save its signal.")
    if not (names and (stated := re.fullmatch(r"time:(\d+)hz", names[0]))):
        return None
    end = names.index("event_id") if "event_id" in names else len(names)
    signals = {index: labels[index] for index in range(2, end)}
    layout = Layout("OpenViBE CSV", signals, time=0, time_unit_s=1.0, rate_hz=float(stated[1]))
    layout.markers, layout.known = [end] if end < len(names) else [], False
    layout.dates = end + 1 if "event_date" in names else None
    layout.spare = [1, end + 2]  # the epoch's number and the events' lengths
    return layout


def unicorn(shape: Shape) -> Layout | None:
    """Eight channels, six of motion, the battery and a counter in either order, and a flag."""
    names = [name.replace("_", "") for name in headings(shape)]
    if "validationindicator" in names or {"cnt", "bat", "valid"} <= set(names):
        layout = plain_layout(shape)
        layout.signals = {
            index: f"Ch{n[3:]}" for index, n in enumerate(names) if re.match(r"eeg\d", n)
        }
        valid = next(index for index, name in enumerate(names) if name.startswith("valid"))
        layout.counter = names.index("cnt") if "cnt" in names else layout.counter
        layout.markers += [index for index, name in enumerate(names) if name == "status"]
    elif not names and shape.width in (17, 18, 19) and (counter := _unicorn_counter(shape)):
        signals = {index: f"Ch{index + 1}" for index in range(_UNICORN_CHANNELS)}
        layout, valid = Layout("", signals, counter=counter), 16
        layout.markers = [18] if shape.width == 19 else []
        if shape.width > 17 and is_epoch(shape, 17):
            return None  # BrainFlow's
    else:
        return None
    if not layout.signals:
        return None
    layout.format, layout.known, layout.device_hz = "Unicorn CSV", True, (250.0,)
    layout.volts = dict.fromkeys(layout.signals, 1e-6)
    layout.flags = [Flag(valid, (0, 0), "BAD_gap")]
    return layout


def _unicorn_counter(shape: Shape) -> int | None:
    try:
        rows = [[float(cell.replace(",", ".")) for cell in row[:17]] for row in shape.sample]
        for counter, battery in ((15, 14), (14, 15)):
            counts = rows[-1][counter] - rows[0][counter] >= len(rows) - 1 > 0
            if counts and all(0 <= row[battery] <= 100 and row[16] in (0, 1) for row in rows):
                return counter
    except (ValueError, IndexError):
        pass
    return None


def enobio(shape: Shape) -> Layout | None:
    """Nanovolts, perhaps motion, a trigger and milliseconds. A .info beside it names the sites."""
    if shape.path.suffix.lower() != ".easy" or shape.width < 3:
        return None
    info = shape.path.with_suffix(".info")
    told = read_text(info, _MAX_INFO_BYTES) if info.is_file() else ""
    sites = re.findall(r"(?im)^\s*Channel \d+:\s*(\S+)", told)[: shape.width - 2]
    count = len(sites) or next(
        (n for n in _ENOBIO_CHANNELS if n <= shape.width - 2), shape.width - 2
    )
    signals = dict(enumerate(sites or [f"Ch{index + 1}" for index in range(count)]))
    layout = Layout("Enobio EASY", signals, dict.fromkeys(signals, 1e-9), shape.width - 1, 1e-3)
    layout.markers, layout.device_hz = [shape.width - 2], (500.0,)
    layout.files = [info] if told else []
    return layout
