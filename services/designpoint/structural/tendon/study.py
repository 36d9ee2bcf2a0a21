"""A tendon study's input, and how its parts must agree. Fields are those of tendon.proto."""

from dataclasses import dataclass
from typing import Annotated

from designpoint.core.errors import suggestion
from designpoint.core.ranges import Range
from designpoint.structural.tendon.codes import NO_CHECKS, CodeChecks
from designpoint.structural.tendon.extremes import (
    MAX_STORMS,
    ROWS,
    Extremes,
    StormMaxima,
    column_conflicts,
)
from designpoint.structural.tendon.pipe import Pipe, Resistance
from designpoint.structural.tendon.platform import Conflicts, Platform
from designpoint.structural.tendon.reading import DIAMETER, FACTOR, THICKNESS, Count
from designpoint.structural.tendon.sea import Storm
from designpoint.structural.tendon.simulator import DURATION, STORM_S, USUAL_SIMULATION, Simulation

RecordYears = Annotated[float | None, Range(0.01, 1e6)]
ExposureYears = Annotated[float, Range(0.01, 1e6)]
Factor = Annotated[float | None, FACTOR]
_FORCE = Range(-1e7, 1e7)
# Of simulated tendons times storms, and of the assessed ones among them times their sections.
_MAX_TENDON_STORMS, _MAX_SECTION_STORMS = 100_000, 40_000


@dataclass(frozen=True)
class ForceHistory:
    time_s: Annotated[tuple[float, ...], ROWS, Range(-1e12, 1e12)]
    tension_kn: Annotated[tuple[float, ...], ROWS, _FORCE]
    moment_kn_m: Annotated[tuple[float, ...], ROWS, _FORCE]

    def conflicts(self) -> Conflicts:
        columns = {"tension_kn": self.tension_kn, "moment_kn_m": self.moment_kn_m}
        return column_conflicts(self.time_s, **columns)


@dataclass(frozen=True)
class StormForces:
    name: str
    forces: ForceHistory


@dataclass(frozen=True, kw_only=True)
class Section:
    name: str
    platform: str = ""
    position: str | None = None
    tendon: Annotated[int | None, Range(1, 64)] = None
    histories: Annotated[tuple[StormForces, ...], Count(0, MAX_STORMS)] = ()
    fits_scale: Annotated[float | None, Range(0.01, 100)] = None
    outer_diameter_m: Annotated[float | None, DIAMETER] = None
    thickness_m: Annotated[float | None, THICKNESS] = None
    depth_m: Annotated[float | None, Range(0, 11_000)] = None
    static_tension_kn: Annotated[float | None, Range(1, 1e6)] = None
    segments: Annotated[int, Range(1, 10_000)] = 1
    hoop_buckling_mpa: Annotated[float | None, Range(0.1, 5000)] = None
    weight: Annotated[float, Range(1e-6, 1e6)] = 1.0

    def conflicts(self) -> Conflicts:
        if sum(map(bool, (self.platform, self.histories, self.fits_scale))) != 1:
            yield "", "give its forces by exactly one of platform, histories and fits_scale"
            return
        own = ("outer_diameter_m", "thickness_m", "depth_m", "static_tension_kn")
        needed, unused = ("position",), ("static_tension_kn",)
        for name in needed if self.platform else own:
            if getattr(self, name) is None:
                yield name, "is missing"
        for name in unused if self.platform else ("position", "tendon"):
            if getattr(self, name) is not None:
                yield name, f"does not belong {'with' if self.platform else 'without'} a platform"

    def pipe(self, resistance: Resistance, platform: Platform | None = None) -> Pipe:
        diameter, thickness, depth = self.outer_diameter_m, self.thickness_m, self.depth_m
        if platform and self.position:
            diameter = diameter or platform.tendons.outer_diameter_m
            thickness = thickness or platform.tendons.thickness_m
            depth = platform.depth_m(self.position) if depth is None else depth
        assert diameter and thickness and depth is not None
        return Pipe(diameter, thickness, depth, resistance)

    def conflicts_with(
        self, resistance: Resistance, codes: CodeChecks, platform: Platform | None = None
    ) -> Conflicts:
        pipe = self.pipe(resistance, platform)
        if pipe.slenderness < 4:
            yield "thickness_m", "must be at most a quarter of the outer diameter"
        static = platform.still_tension_kn(self.position or "") if platform else None
        if pipe.axial_kn(static or self.static_tension_kn or 0) <= 0:
            yield "", "its wall is in compression in calm water, which the ratio does not cover"
        if platform and (self.tendon or 1) > platform.tendon_count:
            yield "tendon", f"the platform has only {platform.tendon_count} tendons"
        if codes.api_rp_2a_lrfd and self.hoop_buckling_mpa is None:
            yield "hoop_buckling_mpa", "is missing; API RP 2A-LRFD needs Fhc from the standard"
        if (self.hoop_buckling_mpa or 0) > resistance.specified_yield_mpa:
            yield "hoop_buckling_mpa", "cannot exceed the specified yield strength"

    def candidates(self, platform: Platform) -> tuple[int, ...]:
        return (self.tendon,) if self.tendon else tuple(range(1, platform.tendon_count + 1))


@dataclass(frozen=True)
class RatioFits:
    section: str
    moment_arm_m: Annotated[float, Range(0, 10)]
    storms: Annotated[tuple[StormMaxima, ...], Count(1, MAX_STORMS)]


@dataclass(frozen=True)
class Factors:
    static_load: Factor = None
    environmental_load: Factor = None
    resistance: Factor = None
    pressure: Factor = None


@dataclass(frozen=True)
class Calibration:
    fixed: Factors = Factors()
    least_factor: Annotated[float, Range(0.1, 2)] = 1.0

    @property
    def free(self) -> list[str]:
        return [name for name, value in vars(self.fixed).items() if value is None]

    def conflicts(self) -> Conflicts:
        if {"static_load", "environmental_load", "resistance"} <= set(self.free):
            yield (
                "fixed",
                "no data can separate static_load, environmental_load and resistance, since only "
                "their products matter; fix one of them, as in fixed: {resistance: 1}",
            )


@dataclass(frozen=True, kw_only=True)
class Record:
    """The spans of time behind every long-term law."""

    record_years: RecordYears = None
    storm_duration_s: Annotated[float, DURATION] = STORM_S
    exposure_years: ExposureYears = 100.0
    extremes: Extremes | None = None

    def conflicts(self) -> Conflicts:
        if self.extremes and self.record_years is None:
            yield "record_years", "is missing; give the years in which the storms were recorded"


@dataclass(frozen=True, kw_only=True)
class Study(Record):
    storms: Annotated[tuple[Storm, ...], Count(0, MAX_STORMS)] = ()
    platforms: Annotated[tuple[Platform, ...], Count(0, 20)] = ()
    simulation: Simulation = USUAL_SIMULATION
    sections: Annotated[tuple[Section, ...], Count(0, 200)] = ()
    resistance: Resistance | None = None
    ratio_fits: RatioFits | None = None
    code_checks: CodeChecks = NO_CHECKS
    target_pf: Annotated[float | None, Range(1e-15, 0.1)] = None
    calibration: Calibration | None = None

    def platform_of(self, section: Section) -> Platform | None:
        return next((p for p in self.platforms if p.name == section.platform), None)

    def conflicts(self) -> Conflicts:
        if not (self.platforms or self.sections or self.extremes):
            yield "", "give platforms, sections or extremes"
        if (self.sections or self.extremes) and self.record_years is None:
            yield "record_years", "is missing; give the years in which the storms were recorded"
        if self.storms and not self.platforms:
            yield "storms", "there are no platforms to simulate them on"
        if len(self.storms) * sum(p.tendon_count for p in self.platforms) > _MAX_TENDON_STORMS:
            yield "storms", f"storms times tendons may be at most {_MAX_TENDON_STORMS:,}"
        if self.calibration and self.target_pf is None:
            yield "target_pf", "is missing; a calibration needs it"
        if self.calibration and len(self.calibration.free) > len(self.sections) > 0:
            counts = f"{len(self.sections)} sections cannot separate {len(self.calibration.free)}"
            yield "calibration.fixed", f"{counts} free factors; fix more, or add sections"
        if not self.sections:
            unused = ("resistance", "ratio_fits", "target_pf", "calibration", "code_checks")
            for name in unused:
                if getattr(self, name) not in (None, NO_CHECKS):
                    yield name, "there are no sections to use it on"
        elif self.resistance is None:
            yield "resistance", "is missing; sections need it"
        else:
            yield from self._section_conflicts(self.resistance)

    def _section_conflicts(self, resistance: Resistance) -> Conflicts:
        assessed = 0
        for i, section in enumerate(self.sections):
            platform = self.platform_of(section)
            if section.platform and not platform:
                hint = suggestion(section.platform, [p.name for p in self.platforms])
                yield f"sections[{i}].platform", f"there is no platform '{section.platform}'{hint}"
                continue
            assessed += len(section.candidates(platform)) if platform else 0
            for name, cause in section.conflicts_with(resistance, self.code_checks, platform):
                yield f"sections[{i}].{name}".rstrip("."), cause
        if assessed and not self.storms:
            yield "storms", "is missing; sections of a platform need storms"
        if assessed * len(self.storms) > _MAX_SECTION_STORMS:
            cause = f"storms times sections times tendons may be at most {_MAX_SECTION_STORMS:,}"
            yield "sections", f"{cause}; name the tendon of some"
        fitted = [section.name for section in self.sections if section.fits_scale]
        if fitted and not self.ratio_fits:
            yield "ratio_fits", "is missing; sections with a fits_scale need it"
        if self.ratio_fits and self.ratio_fits.section not in fitted:
            yield "ratio_fits.section", "must name a section that has a fits_scale"
        api = self.code_checks.api_rp_2t
        if api and api.ultimate_strength_mpa < resistance.specified_yield_mpa:
            yield "code_checks.api_rp_2t.ultimate_strength_mpa", "is below the yield strength"
