"""NeuroSky's headsets, Empatica's wristband and Polar's sensors."""

import re

from zafu.errors import ZafuError
from zafu.files.devices.muse import LIGHT_NOTE
from zafu.files.flags import Flag
from zafu.files.text.columns import Layout, headings, plain_layout
from zafu.files.text.delimited import Shape, split_cells

_NEUROSKY_VOLTS = 1.8 / 4096 / 2000  # the converter's step, over the amplifier's gain
_NEUROSKY_RAW = ("eegrawvalue", "rawvalue", "raweeg", "eegraw", "raw", "rawwave")
_NEUROSKY_SCORES = ("attention", "meditation", "mediation")  # the last, in a much-copied set
_NEUROSKY_CURE = "Record every raw value, which is 512 a second."
_EMPATICA_START = re.compile(r"1\d{9}([.,]\d*)?|\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d\S*")
_EMPATICA_RATES = re.compile(r"(1|4|32|64)([.,]0*)?")


def neurosky(shape: Shape) -> Layout | None:
    """One raw channel in counts, beside the chip's scores and band powers."""
    names = [re.sub(r"[^a-z]", "", name) for name in headings(shape)]
    scores = [
        index for index, name in enumerate(names) if name.removesuffix("level") in _NEUROSKY_SCORES
    ]
    raw = next((names.index(name) for name in _NEUROSKY_RAW if name in names), None)
    if raw is None or len(scores) < (2 if names[raw] == "raw" else 1):
        return None
    # The scores change once a second, so they show a slow table even if it has no times.
    if len({cells[scores[0]] for cells in shape.sample if scores[0] < len(cells)}) > 6:
        raise ZafuError(f"{shape.path} has a row for each of NeuroSky's scores. {_NEUROSKY_CURE}")
    layout = plain_layout(shape)
    layout.format, layout.known, layout.device_hz = "NeuroSky CSV", True, (512.0,)
    layout.signals, layout.volts = {raw: "Fp1"}, {raw: _NEUROSKY_VOLTS}
    layout.slow_cure = _NEUROSKY_CURE
    poor = [index for index, name in enumerate(names) if name.startswith("poorsignal")]
    layout.flags = [Flag(index, (200, 200)) for index in poor]  # 200 means off the skin
    return layout


def empatica(shape: Shape) -> Layout | None:
    """The first row is the start, and the second the rate. Only the pulse has 64 Hz."""
    top = [split_cells(line, shape.delimiter) for line in shape.lines[:20] if line.strip(" ,;\t")]
    top = [cells for cells in top if cells and cells[0].lstrip("-")[:1].isdigit()]
    if len(top) < 3 or not all(top[:2]) or not _EMPATICA_START.fullmatch(top[0][0]):
        return None
    if not (stated := _EMPATICA_RATES.fullmatch(top[1][0])):
        return None
    if stated[1] != "64":
        raise ZafuError(f"{shape.path} is one of Empatica's slower sensors. Open its BVP.csv.")
    leading = 1 if top[0][0] in shape.preamble else 2
    return Layout("Empatica CSV", {0: "Pulse"}, rate_hz=64.0, leading_rows=leading)


def polar(shape: Shape) -> Layout | None:
    """Polar Sensor Logger's files. The sensor's own clock is even, unlike the phone's."""
    names = headings(shape)
    if not {"phone_timestamp", "sensor_timestamp_[ns]"} <= set(names):
        return None
    layout = Layout("Polar Sensor Logger text", {}, time_unit_s=1e-9)
    layout.time = names.index("sensor_timestamp_[ns]")
    if "channel_0" in names:
        layout.signals, layout.notes = {names.index("channel_0"): "Pulse"}, [LIGHT_NOTE]
    elif "ecg_[uv]" in names:
        layout.signals = {names.index("ecg_[uv]"): "ECG"}
        layout.volts = dict.fromkeys(layout.signals, 1e-6)
    else:
        raise ZafuError(
            f"{shape.path} is Polar's, but holds no pulse. Open its PPG, ECG, RR or PPI file."
        )
    layout.own_rate = True
    return layout
