"""The Muse headband, through Mind Monitor, Muse Direct and muse-lsl."""

from zafu.files.flags import Flag
from zafu.files.text.columns import Layout, headings, plain_layout
from zafu.files.text.delimited import Shape

SITES = ("TP9", "AF7", "AF8", "TP10")
RATES_HZ = (256.0, 220.0, 500.0)  # the last two are the 2014 model's
PACKET = 12
_OTHER_SENSORS = ("acc_", "gyro_", "alpha_", "batt", "hsi_", "drlref_", "ppg_")
LIGHT_NOTE = "has a pulse as light received, which falls at each beat. It is analysed upright."


def _muse(name: str, shape: Shape, signals: dict[int, str]) -> Layout:
    plain = plain_layout(shape)
    volts: dict[int, float | None] = {index: 1e-6 for index in signals if signals[index] != "Pulse"}
    signals = dict(sorted(signals.items()))
    layout = Layout(name, signals, volts, plain.time, plain.time_unit_s, markers=plain.markers)
    layout.device_hz, layout.packet = RATES_HZ, PACKET
    layout.notes = [LIGHT_NOTE] if "Pulse" in signals.values() else []
    return layout


def mind_monitor(shape: Shape) -> Layout | None:
    """Every row repeats the slower sensors' last values, and events have rows of their own."""
    names = headings(shape)
    if "raw_tp9" not in names:
        return None
    signals = {
        index: name[4:].upper() for index, name in enumerate(names) if name.startswith("raw_")
    }
    signals |= {index: "Pulse" for index, name in enumerate(names) if name == "ppg_ir"}
    layout = _muse("Mind Monitor CSV", shape, signals)
    layout.slow_cure = "Set Mind Monitor's recording interval to Constant, and record again."
    for index, name in enumerate(names):
        if name == "headbandon":
            layout.flags.append(Flag(index, (0, 0)))
        elif name.startswith("hsi_"):  # 1 is good, 2 medium and 4 bad
            layout.flags.append(Flag(index, (3, 4), channel=name[4:].upper()))
    return layout


def muse_direct(shape: Shape) -> Layout | None:
    """Each sensor has rows of its own. eeg_5 and eeg_6 are spare inputs."""
    names = headings(shape)
    if not {"timestamps", "eeg_1", "eeg_2", "eeg_3", "eeg_4"} <= set(names) or "eeg_7" in names:
        return None
    if not any(name.startswith(_OTHER_SENSORS) for name in names):
        return None  # such headings alone could be anyone's
    signals = {names.index(f"eeg_{number}"): site for number, site in enumerate(SITES, 1)}
    signals |= {index: "Pulse" for index, name in enumerate(names) if name == "ppg_2"}
    return _muse("Muse Direct CSV", shape, signals)


def muse_lsl(shape: Shape) -> Layout | None:
    """The four channels, perhaps an AUX, and markers."""
    if headings(shape)[:5] != ["timestamps", *map(str.lower, SITES)]:
        return None
    layout = _muse("muse-lsl CSV", shape, plain_layout(shape).signals)
    layout.known = False  # users add columns of their own
    return layout
