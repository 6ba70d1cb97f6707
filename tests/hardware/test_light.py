import math

import numpy as np
import pytest

from hardware import flash_simulations, light, spice
from hardware.flash_simulations import Stage, dose_cd_s_m2
from zafu_firmware import trigger

pytestmark = pytest.mark.skipif(spice.NGSPICE is None, reason=spice.MISSING)


def test_the_default_width_gives_iscevs_3_cd_s_m2_over_20_degrees_whatever_the_supply():
    doses = [dose_cd_s_m2(Stage(supply_v=volts)) for volts in (4.4, 5.25)]
    assert doses == pytest.approx([3, 3], rel=0.02)
    assert flash_simulations.dose_range_cd_s_m2() == pytest.approx((3, 3), rel=0.1)
    assert light.field_degrees() >= 20


def test_the_cone_conserves_light_and_a_black_one_passes_only_the_direct_beam():
    assert light.efficiency(passed=0.55, wall=1) == pytest.approx(1)  # with 45 % sent back
    beam = math.sin(math.atan(55 / 90)) ** 2  # of a Lambertian source, within that half-angle
    assert light.efficiency(passed=1, wall=0) == pytest.approx(beam)


def test_the_sink_rises_within_a_hundredth_of_the_flash_and_does_not_overshoot():
    rise_us, level_ma, most_ma = flash_simulations.flash_shape()
    assert rise_us < 40
    assert most_ma < 1.05 * level_ma < 200  # the LM561C's limit


def test_a_stuck_pin_is_cut_off_but_the_widest_flash_is_not():
    shortest_ms, longest_ms = flash_simulations.stuck_high_ms()
    assert trigger.MAX_WIDTH_US / 1000 < shortest_ms < longest_ms < 12


def test_the_rest_is_nearly_a_second_but_never_blocks_the_firmwares_next_flash():
    shortest_s, longest_s = flash_simulations.rest_s()
    assert 0.9 < shortest_s < longest_s < 1 - trigger.MAX_WIDTH_US / 1e6


def test_the_led_is_dark_while_the_pin_floats():
    assert flash_simulations.floating_pin_ma() < 1e-3


def test_no_single_fault_holds_the_light_on_or_makes_it_flicker():
    outcomes = [flash_simulations.outcome(s) for _, s in flash_simulations.single_faults()]
    _, interval_s, glow_ma, strongest = np.transpose(outcomes)
    assert interval_s.min() > 0.9
    assert glow_ma.max() == pytest.approx((5.25 - 2.25) / 680 * 1e3, rel=0.1)  # Ohm's law
    assert strongest.max() < 35


def test_the_disc_is_far_under_the_blue_light_limit_even_at_a_short_circuits_current():
    assert light.blue_radiance_w_m2_sr(500) < light.EXEMPT_BLUE_W_M2_SR / 10
