"""How much light the lamp gives, by calculation: an LED at the tip of a white cone, and a disc."""

import math

import numpy as np

DISTANCE_MM = 300.0
WINDOW_MM, DEPTH_MM, TIP_MM = 110.0, 90.0, 24.0
"""The disc's visible diameter, the cone's depth and the diameter of its floor."""

# Samsung's LM561C, 5000 K, flux bin S6, gives 37 to 39 lm at 65 mA in a beam of 120 degrees.
_RATED_LM, _RATED_MA = 38.0, 65.0
# The rest is assumed. The efficiency falls as the current rises.
_DROOP_EXPONENT = 0.93
TRANSMITTANCE, _DISC_REFLECTANCE, WALL_REFLECTANCE = 0.45, 0.45, 0.8
# A cool white LED's blue-light radiance for each cd/m2, rounded up, and IEC 62471's limit for it.
_BLUE_W_PER_LM = 1e-3
EXEMPT_BLUE_W_M2_SR = 100.0

_WINDOW_M2 = math.pi * (WINDOW_MM / 2e3) ** 2


def flux_lm(ma: np.ndarray | float) -> np.ndarray:
    """Return the LED's luminous flux."""
    return _RATED_LM * (np.maximum(ma, 0) / _RATED_MA) ** _DROOP_EXPONENT


def efficiency(passed: float = TRANSMITTANCE, wall: float = WALL_REFLECTANCE) -> float:
    """Return the share of the LED's light that leaves the disc, after any number of bounces.

    The LED, the wall and the disc are Lambertian, and each of the last two is lit evenly.
    """
    radius, tip = WINDOW_MM / 2, TIP_MM / 2
    direct = radius**2 / (radius**2 + DEPTH_MM**2)
    wall_to_disc = radius**2 / ((radius + tip) * math.hypot(radius - tip, DEPTH_MM) + tip**2)
    bounces = [[0, wall * wall_to_disc], [_DISC_REFLECTANCE, wall * (1 - wall_to_disc)]]
    on_disc, _ = np.linalg.solve(np.eye(2) - bounces, [direct, 1 - direct])
    return passed * float(on_disc)


def luminance_cd_m2(ma: np.ndarray | float) -> np.ndarray:
    """Return the disc's mean luminance."""
    return flux_lm(ma) * efficiency() / (math.pi * _WINDOW_M2)


def field_degrees() -> float:
    """Return the angle that the disc fills for the sitter."""
    return 2 * math.degrees(math.atan(WINDOW_MM / 2 / DISTANCE_MM))


def at_the_eye_lux_s(dose_cd_s_m2: float) -> float:
    """Return a flash's exposure on the eyelids."""
    return math.pi * dose_cd_s_m2 * math.sin(math.radians(field_degrees() / 2)) ** 2


def blue_radiance_w_m2_sr(ma: float) -> float:
    """Return the disc's blue-light weighted radiance if this current never stopped."""
    return float(luminance_cd_m2(ma)) * _BLUE_W_PER_LM
