import math

import pytest

from hardware import parts, simulations, spice
from zafu_firmware import ads1299

pytestmark = pytest.mark.skipif(spice.NGSPICE is None, reason=spice.MISSING)


def test_the_input_filter_passes_eeg_and_rejects_what_the_modulator_would_alias():
    *passband, alias = simulations.input_gain_db([0.3, 10, 100, 262, simulations.MODULATOR_HZ])
    assert passband == pytest.approx([0] * 4, abs=0.05)
    assert alias < -45


def test_a_rail_shorted_to_an_input_stays_under_the_single_fault_limit():
    assert 10 < simulations.fault_current_ua(body_at_circuit_ground=False) < 50
    worst_ua = simulations.fault_current_ua(body_at_circuit_ground=True)
    assert worst_ua == pytest.approx(5.25 / (0.99 * 110e3) * 1e6, rel=0.01)  # Ohm's law
    assert worst_ua < 50


def test_the_resistors_add_their_johnson_noise_and_it_is_under_0_6_microvolts():
    johnson_uv = 1e6 * math.sqrt(4 * 1.380649e-23 * 300 * (112e3 + 221e3 / 2 + 2e3) * 69.5)
    assert simulations.resistor_noise_uv() == pytest.approx(johnson_uv, rel=0.03)
    assert johnson_uv < 0.6


def test_a_bare_pulse_sensor_would_break_the_single_fault_limit_and_one_layer_holds_it():
    assert simulations.sensor_current_ua(1e-3) == pytest.approx(3.3 / 1e3 * 1e6, rel=0.01)  # Ohm
    assert simulations.sensor_current_ua(parts.SENSOR_INSULATION_OHM) < 10


def test_the_lead_off_current_tells_two_mastoids_from_one():
    assert 1e3 * simulations.reference_kohm(1, 1) == pytest.approx(ads1299.REFERENCE_OHM, rel=0.01)
    assert simulations.reference_kohm(5e3) == pytest.approx(221 + 2 + 5, rel=0.01)


def test_the_pulse_amplifier_passes_a_sphygmogram():
    low_hz, high_hz, _ = simulations.pulse_band()
    assert low_hz < 0.05
    assert 30 < high_hz < 125  # under half the lowest sampling rate


def test_the_bias_loop_has_45_degrees_of_margin_on_any_head_and_still_cuts_hum():
    margin, gain_db = simulations.worst_bias_loop()
    assert margin >= 45
    assert gain_db > 18


def test_the_pulse_amplifier_has_room_to_swing_despite_leakage_and_offsets():
    lowest_v, highest_v = simulations.pulse_rest_v(100e6)
    assert 0.8 < lowest_v < highest_v < 3.3 - 0.8


def test_a_long_flash_puts_under_half_a_microvolt_in_the_eeg():
    assert 0 < simulations.flash_artifact_uv(0.1e-12, from_cable=True) < 0.5
    assert 0 < simulations.flash_artifact_uv(1e-15, from_cable=False) < 0.5


@pytest.mark.parametrize("srb1_f", [20e-12, 90e-12, 160e-12])
def test_trimming_restores_the_common_mode_rejection_whatever_srb1_adds(srb1_f):
    assert simulations.trimmed_rejection_db(srb1_f) > 55


def test_avss_stays_under_its_absolute_maximum_if_avdd_rises_first():
    assert 0 < simulations.lifted_avss_v() < 0.2
