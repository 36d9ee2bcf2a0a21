"""Three code checks, restated from Barranco Cicilia's thesis and not from the standards.

Each gives a utilisation through time, which passes up to 1.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from designpoint.core.arrays import Floats
from designpoint.core.ranges import Range
from designpoint.structural.tendon.pipe import KPA_PER_MPA, Pipe
from designpoint.structural.tendon.reading import FACTOR, STRESS

# Allowable shares of the yield and of the ultimate strength.
_NET_SECTION = {"normal": (0.6, 0.5), "extreme": (0.8, 0.6)}
_WITH_LOCAL_BENDING = {"normal": (0.9, 0.7), "extreme": (1.2, 0.9)}
_SAFETY_CLASS_FACTORS = {"low": 1.04, "normal": 1.14, "high": 1.26}
_MATERIAL_FACTOR, _FUNCTIONAL_FACTOR, _ENVIRONMENTAL_FACTOR = 1.15, 1.1, 1.3


@dataclass(frozen=True)
class Forces:
    """The tensions are effective ones."""

    static_kn: float
    dynamic_kn: Floats
    moment_kn_m: Floats


@dataclass(frozen=True)
class ApiRp2t:
    condition: str
    ultimate_strength_mpa: Annotated[float, STRESS]
    local_bending_mpa: Annotated[float | None, Range(0, 5000)] = None

    def utilisations(self, pipe: Pipe, forces: Forces) -> Iterator[tuple[str, Floats]]:
        yield "api_rp_2t", equivalent_stress_mpa(pipe, forces) / self._allowed(pipe, _NET_SECTION)
        if self.local_bending_mpa is not None:
            stress = equivalent_stress_mpa(pipe, forces, self.local_bending_mpa)
            yield "api_rp_2t_local", stress / self._allowed(pipe, _WITH_LOCAL_BENDING)

    def _allowed(self, pipe: Pipe, shares: dict[str, tuple[float, float]]) -> float:
        of_yield, of_ultimate = shares[self.condition]
        yield_mpa = pipe.resistance.specified_yield_mpa
        return min(of_yield * yield_mpa, of_ultimate * self.ultimate_strength_mpa)


def equivalent_stress_mpa(pipe: Pipe, forces: Forces, local_mpa: float = 0.0) -> Floats:
    """Von Mises's, at the worse of the two extreme fibres. Hoop compression is positive."""
    axial = (pipe.axial_kn(forces.static_kn) + forces.dynamic_kn) / pipe.area_m2 / KPA_PER_MPA
    bending = np.abs(forces.moment_kn_m) / pipe.elastic_modulus_m3 / KPA_PER_MPA + local_mpa
    hoop = pipe.hoop_stress_mpa
    stretched, squeezed = (s**2 + hoop**2 + s * hoop for s in (axial + bending, axial - bending))
    return np.sqrt(np.maximum(stretched, squeezed))


@dataclass(frozen=True)
class ApiRp2aLrfd:
    static_factor: Annotated[float, FACTOR]
    environmental_factor: Annotated[float, FACTOR]
    pressure_factor: Annotated[float, FACTOR]

    def utilisation(self, pipe: Pipe, forces: Forces, hoop_buckling_mpa: float) -> Floats:
        fy, nu = pipe.resistance.specified_yield_mpa, pipe.resistance.poisson_ratio
        tension = self.static_factor * forces.static_kn
        ft = (tension + self.environmental_factor * forces.dynamic_kn) / pipe.area_m2
        fb = self.environmental_factor * np.abs(forces.moment_kn_m) / pipe.elastic_modulus_m3
        fh = self.pressure_factor * pipe.hoop_stress_mpa
        a = ((ft + fb) / KPA_PER_MPA - 0.5 * fh) / (0.95 * fy)
        b = fh / (0.8 * hoop_buckling_mpa)
        eta = 5 - 4 * hoop_buckling_mpa / fy
        return a**2 + b ** (2 * eta) + 2 * nu * np.abs(a) * b


@dataclass(frozen=True)
class DnvOsF201:
    safety_class: str
    alpha_c: Annotated[float, Range(0.5, 1.5)]
    alpha_fab: Annotated[float, Range(0.5, 1)]
    least_ovality: Annotated[float, Range(0, 0.1)]
    least_internal_pressure_mpa: Annotated[float, Range(0, 200)] = 0.0

    def collapse_mpa(self, pipe: Pipe) -> float:
        """The root of (pc - pe)(pc^2 - pp^2) = pc pe pp ovality D/t below both pe and pp."""
        from scipy.optimize import brentq

        pe = pipe.elastic_collapse_mpa
        pp = 2 * pipe.resistance.specified_yield_mpa * self.alpha_fab / pipe.slenderness
        flaw = pe * pp * max(pipe.resistance.ovality, self.least_ovality) * pipe.slenderness
        return brentq(lambda pc: (pc - pe) * (pc**2 - pp**2) - pc * flaw, 0, min(pe, pp))

    def utilisation(self, pipe: Pipe, forces: Forces) -> Floats:
        strength_kpa = self.alpha_c * KPA_PER_MPA * pipe.resistance.specified_yield_mpa
        tension = _FUNCTIONAL_FACTOR * forces.static_kn + _ENVIRONMENTAL_FACTOR * forces.dynamic_kn
        moment = _ENVIRONMENTAL_FACTOR * np.abs(forces.moment_kn_m)
        axial = (tension / (strength_kpa * pipe.area_m2)) ** 2
        bending = moment / (strength_kpa * pipe.plastic_modulus_m3)
        pressure = (pipe.pressure_mpa - self.least_internal_pressure_mpa) / self.collapse_mpa(pipe)
        safety = _SAFETY_CLASS_FACTORS[self.safety_class] * _MATERIAL_FACTOR
        return safety**2 * ((bending + axial) ** 2 + pressure**2)


@dataclass(frozen=True)
class CodeChecks:
    api_rp_2t: ApiRp2t | None = None
    api_rp_2a_lrfd: ApiRp2aLrfd | None = None
    dnv_os_f201: DnvOsF201 | None = None

    def greatest(
        self, pipe: Pipe, forces: Forces, hoop_buckling_mpa: float | None
    ) -> dict[str, float]:
        found = dict(self.api_rp_2t.utilisations(pipe, forces)) if self.api_rp_2t else {}
        if self.api_rp_2a_lrfd:
            hoop = hoop_buckling_mpa or math.nan
            found["api_rp_2a_lrfd"] = self.api_rp_2a_lrfd.utilisation(pipe, forces, hoop)
        if self.dnv_os_f201:
            found["dnv_os_f201"] = self.dnv_os_f201.utilisation(pipe, forces)
        return {code: float(utilisation.max()) for code, utilisation in found.items()}

    def doubts(self, pipe: Pipe) -> Iterator[str]:
        yield_mpa = pipe.resistance.specified_yield_mpa
        in_scope = pipe.thickness_m >= 0.006 and pipe.slenderness < 300 and yield_mpa < 414
        if self.api_rp_2a_lrfd and not in_scope:
            yield "It is outside the scope of API RP 2A-LRFD: t >= 6 mm, D/t < 300, Fy < 414 MPa."
        if self.dnv_os_f201 and self.dnv_os_f201.least_internal_pressure_mpa > pipe.pressure_mpa:
            yield "The pressure inside exceeds that outside, which the DNV check does not cover."


NO_CHECKS = CodeChecks()


@dataclass(frozen=True)
class CodeResult:
    code: str
    utilisation: float
    storm: str
    tendon: int | None = None
