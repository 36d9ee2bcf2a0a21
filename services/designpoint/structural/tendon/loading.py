"""What is kept of a section's force histories: peaks, code checks and the worst minutes."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from designpoint.core.arrays import Floats
from designpoint.core.errors import InputError, Mistakes
from designpoint.structural.tendon.codes import CodeChecks, CodeResult, Forces
from designpoint.structural.tendon.peaks import Peaks
from designpoint.structural.tendon.pipe import Pipe, State
from designpoint.structural.tendon.study import ForceHistory, Section

_EXCERPT_S = 300.0
_EXCERPT_ROWS = 3000


@dataclass(frozen=True)
class Excerpt:
    storm: str
    forces: ForceHistory
    ratio: tuple[float, ...]


@dataclass(frozen=True)
class Digest:
    """Of one storm at one section of one tendon."""

    storm: str
    # Or why there are none.
    peaks: Peaks | str
    utilisations: dict[str, float]
    # Rows of time, tension, moment and ratio.
    window: Floats | None = None


@dataclass(frozen=True)
class Gauge:
    """Reads force histories for one section."""

    pipe: Pipe
    at_means: State
    codes: CodeChecks
    hoop_buckling_mpa: float | None
    storm_s: float

    def ratio(self, forces: Forces) -> Floats:
        shares, static = self.pipe.interaction(self.at_means), self.pipe.axial_kn(forces.static_kn)
        return shares.ratio(static, forces.dynamic_kn, forces.moment_kn_m)

    def utilisations(self, forces: Forces) -> dict[str, float]:
        return self.codes.greatest(self.pipe, forces, self.hoop_buckling_mpa)

    def digest(self, storm: str, time_s: Floats, forces: Forces) -> Digest:
        ratio = self.ratio(forces)
        peaks: Peaks | str
        try:
            peaks = Peaks.picked(storm, time_s, forces, ratio, self.storm_s)
            peaks.condensed(self.pipe.interaction(self.at_means))
        except InputError as error:
            peaks = str(error)
        top = int(ratio.argmax())
        near = np.flatnonzero(np.abs(time_s - time_s[top]) <= _EXCERPT_S / 2)
        near = near[(near - top) % max(len(near) // _EXCERPT_ROWS, 1) == 0]
        tension = forces.static_kn + forces.dynamic_kn[near]
        window = np.array([time_s[near], tension, forces.moment_kn_m[near], ratio[near]])
        return Digest(storm, peaks, self.utilisations(forces), window)


@dataclass
class Loading:
    """Gathers one section's digests, by tendon. The key is None where there is no platform."""

    peaks: dict[int | None, list[Peaks]] = field(default_factory=dict)
    code_checks: dict[str, CodeResult] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)
    _worst: dict[int | None, tuple[str, Floats]] = field(default_factory=dict)

    def add(self, digest: Digest, tendon: int | None = None) -> None:
        if isinstance(digest.peaks, str):
            self.faults.append(f"The ratio in storm '{digest.storm}': {digest.peaks}.")
        else:
            self.peaks.setdefault(tendon, []).append(digest.peaks)
        self.add_checks(digest.storm, digest.utilisations, tendon)
        worst, window = self._worst.get(tendon), digest.window
        if window is not None and (worst is None or window[3].max() > worst[1][3].max()):
            self._worst[tendon] = digest.storm, window

    def add_checks(self, storm: str, found: dict[str, float], tendon: int | None = None) -> None:
        for code, utilisation in found.items():
            if code not in self.code_checks or utilisation > self.code_checks[code].utilisation:
                self.code_checks[code] = CodeResult(code, utilisation, storm, tendon)

    def excerpt(self, tendon: int | None) -> Excerpt | None:
        if tendon not in self._worst:
            return None
        storm, window = self._worst[tendon]
        time_s, tension, moment, ratio = map(tuple, window.tolist())
        return Excerpt(storm, ForceHistory(time_s, tension, moment), ratio)


def supplied_forces(section: Section) -> Iterable[tuple[str, Floats, Forces]]:
    static = section.static_tension_kn or 0.0
    for storm in section.histories:
        time_s, tension, moment = (np.array(column) for column in vars(storm.forces).values())
        yield storm.name, time_s, Forces(static, tension - static, moment)


def check_static_level(section: Section) -> None:
    """A history in other units, or one without its static part, would pass for a calm storm."""
    mistakes, static = Mistakes(), section.static_tension_kn or 0.0
    for i, storm in enumerate(section.histories):
        if not 0.4 < (mean := np.mean(storm.forces.tension_kn)) / static < 5:
            mistakes.add(
                f"histories[{i}].forces.tension_kn",
                f"averages {mean:.5g} kN against a static tension of {static:.5g} kN; give the "
                "whole effective tension, in kN",
            )
    mistakes.raise_any()


def from_histories(section: Section, gauge: Gauge) -> Loading:
    check_static_level(section)
    loading, mistakes = Loading(), Mistakes()
    for i, (storm, time_s, forces) in enumerate(supplied_forces(section)):
        digest = gauge.digest(storm, time_s, forces)
        if isinstance(digest.peaks, str):
            mistakes.add(f"histories[{i}].forces", f"the interaction ratio: {digest.peaks}")
        loading.add(digest)
    mistakes.raise_any()
    return loading


def from_fits(section: Section, gauge: Gauge, fitted: list[Peaks], moment_arm_m: float) -> Loading:
    loading = Loading()
    for storm in fitted:
        peaks = storm.scaled(section.fits_scale or 1.0, section.static_tension_kn or 0.0)
        greatest = peaks.likeliest_maximum(gauge.pipe, gauge.at_means, moment_arm_m)
        loading.add(Digest(peaks.storm, peaks, gauge.utilisations(greatest)))
    return loading
