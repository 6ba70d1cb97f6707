"""What the circuit does, by simulation."""

import itertools

import numpy as np

from hardware import spice
from hardware.circuit import CIRCUIT
from hardware.flash_simulations import Stage, flashes
from zafu.numerics.impedance import DRIVE_HZ
from zafu.sessions.session import MONTAGE

MODULATOR_HZ = 1.024e6
RAILS_V = (5.25, 3.3, 2.5, -2.5, -3.3)
_LEADS = (*MONTAGE, "M1", "M2", "BIAS")
_PIN_F = 20e-12  # of one of the converter's amplifiers
SRB1_F = 8 * _PIN_F
TRIMS_F = (82e-12, 100e-12, 120e-12, 150e-12, 180e-12, 220e-12)
_SENSE_OHM = 220e3  # from each amplifier to BIASINV; the datasheet's other figure gives less gain
_BIAS_AMPLIFIER_HZ = 100e3
_OFFSET_V = 4.5e-3  # the MCP6002's limit
_SHIELD_LEAK = 0.05  # the share of a core's stray that gets past a shield, plug and LED included
_MUTUAL_H = 1e-9  # assumed, between the LED's twisted pair and a lead's loop
_ELECTRODE_OHM = 5e3
_IN1N_PIN = 15


def _front_end(scale: float = 1.0, srb1_f: float = SRB1_F) -> str:
    pins = [f"Cpin{n} IN{n}P 0 {_PIN_F}" for n in range(1, 9)] + [f"Cpins SRB1 0 {srb1_f}"]
    return "\n".join([spice.sheet("inputs", scale), *pins, "Vp AVDD 0 2.5", "Vn AVSS 0 -2.5"])


def _on_a_head(
    first_ohm: float, other_ohm: float, signal: str, common: str, srb1_f: float = SRB1_F
) -> str:
    others = [f"Re{lead} body {lead} {other_ohm}" for lead in _LEADS[1:-1]]
    sources = [f"Vcommon body 0 {common}", f"Vsignal site body {signal}", "Vb BIASOUT 0 0"]
    first = f"Re site {_LEADS[0]} {first_ohm}"
    return "\n".join([_front_end(srb1_f=srb1_f), *others, *sources, first])


def input_gain_db(hz: list[float]) -> np.ndarray:
    """Return the gain from the scalp to the converter, through 5 kOhm electrodes."""
    deck = _on_a_head(_ELECTRODE_OHM, _ELECTRODE_OHM, "dc 0 ac 1", "0")
    swept_hz, gain_db = spice.run(deck, "ac dec 40 0.1 2Meg", "db(v(IN1P)-v(SRB1))")
    return np.interp(np.log(hz), np.log(swept_hz), gain_db)


def mains_rejection_db(srb1_f: float = SRB1_F, trim_f: float | None = None) -> float:
    """Return the filters' common-mode rejection at 50 Hz, with one electrode 10 kOhm worse.

    ``srb1_f`` is the converter's own capacitance at SRB1, and ``trim_f`` replaces the one fitted.
    """
    srb1_f += trim_f - CIRCUIT["REF second"].device.size if trim_f else 0
    deck = _on_a_head(_ELECTRODE_OHM + 10e3, _ELECTRODE_OHM, "0", "dc 0 ac 1", srb1_f)
    return -spice.run(deck, "ac lin 1 50 50", "db(v(IN1P)-v(SRB1))")[1, 0]


def trimmed_rejection_db(srb1_f: float) -> float:
    """Return that rejection with the best of the usual capacitors fitted at SRB1."""
    return max(mains_rejection_db(srb1_f, trim_f) for trim_f in TRIMS_F)


def bias_loop(electrode_ohm: float, body_f: float, bias_ohm: float) -> tuple[float, float]:
    """Return the bias loop's phase margin in degrees, and its gain at 50 Hz in decibels.

    The loop stays closed through the body. A source in series with the amplifier's sensing reads it
    exactly, since the node behind that source is ideal.
    """
    sensed = "+".join(f"v(IN{n}P)+v(SRB1)" for n in range(1, 9))
    electrodes = "\n".join(f"Re{lead} body {lead} {electrode_ohm}" for lead in _LEADS[:-1])
    deck = f"""{_front_end()}
        {electrodes}
        Rbias body BIAS {bias_ohm}
        Cbody body 0 {body_f}
        Bmean back 0 V=({sensed})/16
        Vprobe forth back dc 0 ac 1
        Rsense forth BIASINV {_SENSE_OHM / 16}
        Xbias 0 BIASINV BIASOUT OPAMP hz={_BIAS_AMPLIFIER_HZ}"""
    loop = "-v(back)/v(forth)"
    hz, gain_db, angle = spice.run(deck, "ac dec 100 1 1Meg", f"db({loop})", f"cph({loop})")
    margin = 180 + np.degrees(angle[gain_db >= 0].min())
    return float(margin), float(np.interp(50, hz, gain_db))


def worst_bias_loop() -> tuple[float, float]:
    """Return the least of each, over electrodes of 1 to 50 kOhm and up to 2 nF of body."""
    corners = itertools.product((1e3, 50e3), (0, 200e-12, 2e-9), (1e3, 50e3))
    margin, gain_db = np.min([bias_loop(*corner) for corner in corners], axis=0)
    return margin, gain_db


def lifted_avss_v() -> float:
    """Return how far AVSS rises when AVDD comes up in 200 us, before the inverter has started."""
    deck = f"""{spice.sheet("supplies")}
        {spice.sheet("converter")}
        Vp AVDD 0 PULSE(0 2.5 0 200u 1 1 9)
        Rconverter AVDD AVSS 700
        .options rshunt=1G"""
    return float(spice.run(deck, "tran 10u 50m", "v(AVSS)")[1].max())


def resistor_noise_uv(low_hz: float = 0.5, high_hz: float = 70) -> float:
    """Return the rms noise that the protection adds to a channel."""
    deck = _on_a_head(1e-3, 1e-3, "dc 0 ac 1", "0")
    analysis = f"noise v(IN1P,SRB1) Vsignal lin 200 {low_hz} {high_hz}"
    # ngspice's own total can be wildly wrong where the spectrum is right.
    hz, density = spice.run(deck, f"{analysis}\nsetplot previous", "onoise_spectrum")
    return 1e6 * float(np.sqrt(np.trapezoid(density**2, hz)))


def fault_current_ua(*, body_at_circuit_ground: bool) -> float:
    """Return the most current in any lead with any rail shorted to any node behind a limiter.

    The resistors are 1 % low, the person has no resistance, and the bias amplifier is at whichever
    rail is worse.
    """
    meters = [f"Vm{lead} {lead} body 0" for lead in _LEADS]
    body = f"Rbody body 0 {1e-3 if body_at_circuit_ground else 1e12}"
    currents = [f"i(Vm{lead})" for lead in _LEADS]
    nodes = ("IN1P", "SRB1", "BIASOUT", f"{MONTAGE[0]}_GUARD", "REF_GUARD")
    worst_a = 0.0
    for pin, bias_v in itertools.product(nodes, (2.5, -2.5)):
        bias = "" if pin == "BIASOUT" else f"Vb BIASOUT 0 {bias_v}"
        deck = "\n".join([_front_end(0.99), *meters, body, bias, f"Vfault {pin} 0 0"])
        sweep = f"dc Vfault {min(RAILS_V)} {max(RAILS_V)} 0.05"
        amps = spice.run(deck, sweep, *currents)[1:]
        worst_a = max(worst_a, np.abs(amps).max(), np.abs(amps[-3] + amps[-2]).max())  # mastoids
    return 1e6 * worst_a


def sensor_current_ua(insulation_ohm: float) -> float:
    """Return the most current from any wire of either pulse sensor through this insulation.

    The person has 1 kOhm, and also touches the circuit's ground.
    """
    wires = (*CIRCUIT["piezo socket"].nets, *CIRCUIT["optical socket"].nets[:1])
    worst_a = 0.0
    for wire in wires:
        deck = f"""{spice.sheet("pulse")}
            Vlogic V3P3 0 3.3
            Rjumper AMPLIFIED CHOSEN 1m
            Rinsulation {wire} skin {insulation_ohm}
            Vmeter skin body 0
            Rbody body 0 1k"""
        worst_a = max(worst_a, abs(spice.run(deck, "dc Vlogic 3.3 3.3 1", "i(Vmeter)")[1, 0]))
    return 1e6 * worst_a


def reference_kohm(*mastoids_ohm: float) -> float:
    """Return the impedance that the lead-off current of IN1N meets, with these mastoids on."""
    electrodes = [f"Re{n} M{n} 0 {ohm}" for n, ohm in enumerate(mastoids_ohm, 1)]
    source = f"Ioff 0 {CIRCUIT['converter'].nets[_IN1N_PIN - 1]} dc 0 ac 1"
    deck = "\n".join([_front_end(), *electrodes, source, ".options rshunt=10G"])
    return spice.run(deck, f"ac lin 1 {DRIVE_HZ} {DRIVE_HZ}", "mag(v(SRB1))")[1, 0] / 1e3


def flash_artifact_uv(stray_f: float, *, from_cable: bool) -> float:
    """Return the peak that a 5 ms flash puts in a channel sampled at 1000 SPS.

    The stray joins the first lead to the LED's cable or, on the board, its clamp to the switch.
    The cable's current also induces a voltage.
    """
    node = MONTAGE[0] if from_cable else f"{MONTAGE[0]}_GUARD"
    shield = CIRCUIT["led socket"].nets[2:] if from_cable else ()
    strays = [f"Cstray DRAIN {node} {stray_f * (_SHIELD_LEAK if shield else 1)}"]
    strays += [
        f"Rshield shield {net} 1\nCcore DRAIN shield 200p\nCouter shield {node} {stray_f}"
        for net in shield
    ]
    head = _on_a_head(_ELECTRODE_OHM, _ELECTRODE_OHM, "0", "0")
    deck = "\n".join([Stage(flashes(5e-3)).deck(), head, *strays])
    times_s, volts, amps = spice.run(deck, "tran 2u 10m 0 2u", "v(IN1P)-v(SRB1)", "i(Vmeter)")
    even_s = np.arange(10_000) * 1e-6
    even = np.interp(even_s, times_s, volts - volts[0])
    induced = _MUTUAL_H * from_cable * np.gradient(np.interp(even_s, times_s, amps), even_s)
    for _ in range(3):  # the converter's sinc3 filter
        even, induced = (np.convolve(each, np.full(1000, 1e-3)) for each in (even, induced))
    return 1e6 * float((np.abs(even) + np.abs(induced)).max())


def pulse_rest_v(leak_ohm: float = 100e6) -> tuple[float, float]:
    """Return the piezo amplifier's lowest and highest resting output, in either stage.

    The disc's wire leaks to either rail, and each op-amp has its worst offset of either sign.
    """
    levels_v = []
    for rail, a, b in itertools.product(("0", "V3P3"), *[(-_OFFSET_V, _OFFSET_V)] * 2):
        deck = f"""{spice.sheet("pulse")}
            .param offset_A={a} offset_B={b}
            Vlogic V3P3 0 3.3
            Rleak PIEZO {rail} {leak_ohm}
            Rjumper AMPLIFIED CHOSEN 1m"""
        levels_v += list(spice.run(deck, "dc Vlogic 3.3 3.3 1", "v(CHARGE)", "v(PULSE)")[1:, 0])
    return min(levels_v), max(levels_v)


def pulse_band() -> tuple[float, float, float]:
    """Return the piezo amplifier's -3 dB frequencies and its gain, for a 20 nF disc."""
    deck = f"""{spice.sheet("pulse")}
        Vlogic V3P3 0 3.3
        Vdisc disc VMID dc 0 ac 1
        Cdisc disc PIEZO 20n
        Rjumper AMPLIFIED CHOSEN 1m"""
    hz, gain = spice.run(deck, "ac dec 200 0.001 1k", "mag(v(PULSE))")
    passed = hz[gain > gain.max() / 2**0.5]
    return passed[0], passed[-1], gain.max()
