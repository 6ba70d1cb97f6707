"""Recognising the program that wrote a text table."""

from zafu.files.devices import brainflow, emotiv, labs, muse, openbci, physiology, wearables
from zafu.files.text.columns import Layout, plain_layout, stated_rate_hz
from zafu.files.text.delimited import Shape

__all__ = ["Layout", "find_layout"]

_DEVICES = (
    physiology.biopac,
    physiology.opensignals,
    physiology.biosppy,
    openbci.gui,
    openbci.early_gui,
    openbci.pieeg,
    muse.mind_monitor,
    muse.muse_direct,
    muse.muse_lsl,
    emotiv.emotiv,
    labs.openvibe,
    labs.unicorn,
    labs.enobio,
    wearables.neurosky,
    wearables.empatica,
    wearables.polar,
    brainflow.brainflow,
)


def find_layout(shape: Shape) -> Layout:
    """Return the layout of the first device that knows the table, or else a plain table's."""
    plain = plain_layout(shape)
    layout = next((found for device in _DEVICES if (found := device(shape))), plain)
    layout.volts |= {
        index: volts for index, volts in plain.volts.items() if volts and index in layout.volts
    }
    layout.rate_hz = layout.rate_hz or stated_rate_hz(shape)
    return layout
