"""Morison's loads on members at any angle, lumped to the nodes by the lever rule.

On a unit length, with a and v the water's acceleration and velocity normal to the member:
    q = rho Cm (pi D^2/4) a + rho Cd (D/2) |v| v
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numba
import numpy as np
from scipy.optimize import minimize_scalar

from designpoint.core.arrays import Floats, Ints
from designpoint.core.kernels.compiler import Function, cached
from designpoint.structural.jacket.model import MN_PER_N, Frame, Storm, direction
from designpoint.structural.jacket.strips import Strips
from designpoint.structural.jacket.waves import CALM, Wave, wave_of

_WHEELER, _VERTICAL, _EXTRAPOLATED, _NONE, _UNSTRETCHED = range(5)
_STRETCHING = {
    "wheeler": _WHEELER,
    "vertical": _VERTICAL,
    "extrapolated": _EXTRAPOLATED,
    "none": _NONE,
}
_CREST_TRIALS = 24
# Two peaks of base shear this close among the trials are both refined.
_RIVAL_PEAK = 0.05
_GAUSS_POINTS = (0.5 - 0.5 / math.sqrt(3), 0.5 + 0.5 / math.sqrt(3))


def _compiled(function: Function) -> Function:
    return cached(function, error_model="numpy")


def _inlined(function: Function) -> Function:
    return numba.njit(inline="always")(function)


@dataclass(frozen=True, eq=False)
class MorisonLoads:
    # (2, nodes, 3): inertia for rho Cm = 1 kg/m^3, then drag for rho Cd = 1 kg/m^3.
    unit_loads_mn: Floats
    wave: Wave
    crest_position_m: float


class _Flow(NamedTuple):
    depth: float
    k: float
    omega: float
    heading_x: float
    heading_y: float
    current_x: float
    current_y: float
    stretching: int


def shear_weights(frame: Frame, storm: Storm) -> Floats:
    """The base shear is the sum of these times the nodal loads."""
    counted = ~(frame.supported & storm.shear_excludes_supports)
    return np.outer(counted, direction(storm.heading_deg))


def morison_loads(frame: Frame, strips: Strips, storm: Storm, depth_m: float) -> MorisonLoads:
    wave = wave_of(storm, depth_m)
    k = wave.wavenumber_per_m
    heading = direction(storm.heading_deg)
    current = storm.current_m_s * direction(storm.current_heading_deg)
    stretching = _STRETCHING[storm.stretching] if storm.theory == "airy" else _UNSTRETCHED
    plan = (heading[0], heading[1], current[0], current[1])
    flow = (float(depth_m), k, wave.frequency_rad_s, *plan, stretching)
    # The kernel writes cosh(j k z)/cosh(j k d) with exponentials that cannot overflow.
    orders = np.arange(1, len(wave.velocity_m_s) + 1)
    harmonics = np.array(
        [wave.elevation_m, wave.velocity_m_s / (1 + np.exp(-2 * orders * k * depth_m))]
    )
    geometry = (frame.position_m, frame.ends, strips.member, strips.start, strips.stop)

    def loads_at(crest_m: float) -> Floats:
        loads = np.zeros((2, *frame.position_m.shape))
        diameters, profile = strips.hydrodynamic_diameter_m, storm.current_profile
        _add_loads(*geometry, diameters, flow, harmonics, profile, float(crest_m), loads)
        return loads

    crest = storm.crest_position_m
    if crest is None and wave is not CALM:
        coefficients = [storm.inertia_coefficient, storm.drag_coefficient]
        weights = np.multiply.outer(coefficients, shear_weights(frame, storm))
        centre = float(frame.position_m.mean(axis=0) @ heading)
        crest = _highest(lambda s: float((weights * loads_at(s)).sum()), centre, wave.length_m)
    return MorisonLoads(MN_PER_N * loads_at(crest or 0.0), wave, crest or 0.0)


def _highest(shear: Callable[[float], float], centre_m: float, length_m: float) -> float:
    """Where the shear, which repeats every wavelength, is greatest in size."""
    step = length_m / _CREST_TRIALS
    trials = centre_m + step * (np.arange(_CREST_TRIALS) - _CREST_TRIALS // 2)
    shears = np.abs([shear(s) for s in trials])
    peaks = (shears > np.roll(shears, 1)) & (shears >= np.roll(shears, -1))
    peaks &= shears >= (1 - _RIVAL_PEAK) * shears.max()
    best, greatest = centre_m, -math.inf
    # Of two equal peaks, one under the crest and one under the trough, the forward one is kept.
    for trial in sorted(trials[peaks], key=shear, reverse=True):
        found = minimize_scalar(
            lambda s: -abs(shear(s)),
            bounds=(trial - step, trial + step),
            options={"xatol": 1e-8 * length_m},
        )
        if -found.fun > greatest * (1 + 1e-6):
            best, greatest = float(found.x), -found.fun
    return best


@_compiled
def _add_loads(
    position: Floats,
    ends: Ints,
    member: Ints,
    start: Floats,
    stop: Floats,
    diameter: Floats,
    flow_values: tuple[float, float, float, float, float, float, float, int],
    harmonics: Floats,
    profile: Floats,
    crest: float,
    loads: Floats,
) -> None:
    """Two Gauss points on the wet part of each strip. The surface crosses a strip as a line."""
    flow = _Flow(*flow_values)
    reach = 0.0 if flow.stretching == _NONE else np.abs(harmonics[0]).sum()
    for strip in range(len(member)):
        i, j = ends[member[strip], 0], ends[member[strip], 1]
        x, y, z = position[i, 0], position[i, 1], position[i, 2]
        dx, dy, dz = position[j, 0] - x, position[j, 1] - y, position[j, 2] - z
        phase = flow.k * (x * flow.heading_x + y * flow.heading_y - crest)
        dphase = flow.k * (dx * flow.heading_x + dy * flow.heading_y)
        a, b = start[strip], stop[strip]
        low, high = min(z + a * dz, z + b * dz), max(z + a * dz, z + b * dz)
        if low + high < 0 or low >= flow.depth + reach:
            continue
        if reach and high > flow.depth - reach:
            under_a = flow.depth + _surface(harmonics, math.cos(phase + a * dphase)) - z - a * dz
            under_b = flow.depth + _surface(harmonics, math.cos(phase + b * dphase)) - z - b * dz
            if under_a <= 0 and under_b <= 0:
                continue
            if under_a < 0:
                a += (b - a) * under_a / (under_a - under_b)
            elif under_b < 0:
                b = a + (b - a) * under_a / (under_a - under_b)
        length = math.sqrt(dx * dx + dy * dy + dz * dz)
        axis = (dx / length, dy / length, dz / length)
        weight = (b - a) * length / 2
        for point in _GAUSS_POINTS:
            s = a + point * (b - a)
            water = _kinematics(flow, harmonics, profile, phase + s * dphase, z + s * dz)
            v, acceleration = _normal(water[0], axis), _normal(water[1], axis)
            inertia = weight * math.pi * diameter[strip] ** 2 / 4
            drag = weight * diameter[strip] / 2 * math.sqrt(v[0] ** 2 + v[1] ** 2 + v[2] ** 2)
            for node, share in ((i, 1 - s), (j, s)):
                for c in range(3):
                    loads[0, node, c] += share * inertia * acceleration[c]
                    loads[1, node, c] += share * drag * v[c]


_Vector = tuple[float, float, float]


@_inlined
def _normal(v: _Vector, axis: _Vector) -> _Vector:
    along = v[0] * axis[0] + v[1] * axis[1] + v[2] * axis[2]
    return v[0] - along * axis[0], v[1] - along * axis[1], v[2] - along * axis[2]


@_inlined
def _surface(harmonics: Floats, cos: float) -> float:
    elevation, before, cos_j = 0.0, 1.0, cos
    for j in range(harmonics.shape[1]):
        elevation += harmonics[0, j] * cos_j
        before, cos_j = cos_j, 2 * cos * cos_j - before
    return elevation


@_inlined
def _kinematics(
    flow: _Flow, harmonics: Floats, profile: Floats, phase: float, z: float
) -> tuple[_Vector, _Vector]:
    """The velocity of wave and current, and its rate of change at a fixed point."""
    cos, sin = math.cos(phase), math.sin(phase)
    current_z = min(z, flow.depth)
    if flow.stretching in (_WHEELER, _UNSTRETCHED):
        current_z = min(z * flow.depth / (flow.depth + _surface(harmonics, cos)), flow.depth)
    wave_z = z if flow.stretching in (_EXTRAPOLATED, _UNSTRETCHED) else current_z
    rising, falling = (
        math.exp(flow.k * (wave_z - flow.depth)),
        math.exp(-flow.k * (wave_z + flow.depth)),
    )

    u = w = du = dw = 0.0
    cos_j, sin_j, rising_j, falling_j = cos, sin, rising, falling
    for j in range(harmonics.shape[1]):
        cosh, sinh = (
            harmonics[1, j] * (rising_j + falling_j),
            harmonics[1, j] * (rising_j - falling_j),
        )
        u, w = u + cosh * cos_j, w + sinh * sin_j
        du += (j + 1) * flow.omega * cosh * sin_j
        dw -= (j + 1) * flow.omega * sinh * cos_j
        cos_j, sin_j = cos_j * cos - sin_j * sin, sin_j * cos + cos_j * sin
        rising_j, falling_j = rising_j * rising, falling_j * falling

    share = _interpolated(profile, current_z)
    along_x, along_y = flow.heading_x, flow.heading_y
    velocity = (u * along_x + share * flow.current_x, u * along_y + share * flow.current_y, w)
    return velocity, (du * along_x, du * along_y, dw)


@_inlined
def _interpolated(profile: Floats, z: float) -> float:
    """np.interp, which in numba allocates for each call."""
    factor = profile[0, 1]
    for row in range(1, len(profile)):
        if z <= profile[row - 1, 0]:
            break
        share = min((z - profile[row - 1, 0]) / (profile[row, 0] - profile[row - 1, 0]), 1.0)
        factor += share * (profile[row, 1] - profile[row - 1, 1])
    return factor
