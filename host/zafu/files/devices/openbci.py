"""OpenBCI's GUI, and PiEEG's workbook."""

import re

from zafu.files.origin import ADS1299_FULL_SCALE_UV
from zafu.files.text.columns import Layout, headings, is_epoch, stated_rate_hz
from zafu.files.text.delimited import Shape

GANGLION_LAST_COUNT = 200
_TIME_OF_DAY = re.compile(r"\d:\d\d:\d\d")


def _board(name: str, channels: int, shape: Shape) -> Layout:
    signals = {index: f"Ch{index}" for index in range(1, channels + 1)}
    layout = Layout(name, signals, dict.fromkeys(signals, 1e-6), counter=0, zero_rows=True)
    layout.full_scale_uv = ADS1299_FULL_SCALE_UV if channels > 4 else None
    layout.last_count = GANGLION_LAST_COUNT if channels == 4 else None
    if rate_hz := stated_rate_hz(shape):
        layout.device_hz = (rate_hz,)
    return layout


def gui(shape: Shape) -> Layout | None:
    """From version 5, which heads its columns."""
    names = headings(shape)
    channels = sum(name.startswith(("exg_channel", "eeg_channel")) for name in names)
    if not (channels and names[0] == "sample_index"):
        return None
    layout = _board("OpenBCI GUI text", channels, shape)
    if "timestamp" in names:
        layout.time = names.index("timestamp")
        # The column after the stamp holds the markers, even where it is headed "Other".
        after = names[layout.time + 1 : layout.time + 2]
        layout.markers = [layout.time + 1] if after == ["other"] else []
    layout.markers = [
        index for index, name in enumerate(names) if "marker" in name
    ] or layout.markers
    return layout


def early_gui(shape: Shape) -> Layout | None:
    """Up to version 4. The last column may be a time of day, or milliseconds since 1970."""
    if shape.header or not re.search(r"%\s*(OpenBCI|OBCI)", shape.preamble, re.IGNORECASE):
        return None
    stated = re.search(r"number of channels\D{1,4}(\d+)", shape.preamble, re.IGNORECASE)
    ganglion = shape.width <= 8 or stated_rate_hz(shape) == 200
    channels = int(stated[1]) if stated else 16 if shape.width > 16 else 4 if ganglion else 8
    layout = _board("OpenBCI text", min(channels, shape.width - 1), shape)
    if is_epoch(shape, shape.width - 1) or _TIME_OF_DAY.search(shape.sample[0][-1]):
        layout.time = shape.width - 1
    return layout


def pieeg(shape: Shape) -> Layout | None:
    """Microvolts under data_1ch, data_2ch and so on. The rate is not saved."""
    names = headings(shape)
    found = {
        index: re.fullmatch(r"data_(\d+)ch\w*", name) for index, name in enumerate(names) if name
    }
    if not (found and all(found.values())):
        return None
    signals = {index: f"Ch{match[1]}" for index, match in found.items() if match}
    return Layout("PiEEG table", signals, dict.fromkeys(signals, 1e-6))
