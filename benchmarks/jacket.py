"""The jacket service: the published case, its sizing, and growth with the number of members.

python -m benchmarks.jacket
"""

import itertools
import json
import resource
import tempfile
import time
from pathlib import Path

from ruamel.yaml import YAML

from benchmarks.harness import embedded, interleaved, machine, peak_mib, prepared, table

EXAMPLES = Path(__file__).parents[1] / "examples" / "jacket"
# Legs along x and y, and bays, for about 500 and 5,000 members.
LAYOUTS = ((2, 2, 1), (3, 3, 10), (8, 7, 13))
THESIS_SECONDS = 10


def generated(along_x, along_y, bays):
    """A grid of legs at the site of the three-legged example, braced in every face and plan."""
    study = YAML(typ="safe").load(EXAMPLES / "three-legs.yaml")
    grid = list(itertools.product(range(along_x), range(along_y)))

    def name(*place):
        return "-".join(map(str, place))

    members = []
    for (i, j), k in itertools.product(grid, range(1, bays + 1)):
        others = [((i, j, k - 1), 1.0, 0.018)]
        for near in ((i + 1, j), (i, j + 1)):
            if near in grid:
                others += [((*near, k), 0.3, 0.008), ((*near, k - 1), 0.35, 0.008)]
                others += [((*near, k + 1), 0.35, 0.008)] * (k < bays)
        if (i + 1, j + 1) in grid:
            others.append(((i + 1, j + 1, k), 0.3, 0.008))
        for other, diameter, thickness in others:
            ends = {"node_i": name(i, j, k), "node_j": name(*other)}
            members.append(
                {"id": len(members) + 1, **ends, "diameter_m": diameter, "thickness_m": thickness}
            )
    jacket = study["jacket"]
    jacket["nodes"] = [
        {"id": name(i, j, k), "x_m": 10 * i, "y_m": 10 * j, "z_m": 58 * k / bays}
        for (i, j), k in itertools.product(grid, range(bays + 1))
    ]
    jacket["members"] = members
    jacket["supports"] = [name(i, j, 0) for i, j in grid]
    jacket["deck"] = {
        "nodes": [name(i, j, bays) for i, j in grid],
        "weight_mn": f"topside*{len(grid)}/3",
    }
    jacket["compression"] = {"yield_fraction": 0.75}
    jacket["sea"] |= {"inertia_coefficient": 1.2, "marine_growth": []}
    del jacket["sizing"], study["variables"]["Cm"], study["variables"]["growth"]
    return study | {"methods": [{"method": "form", "search": "local"}]}


def published():
    study, sizing = prepared(EXAMPLES / "study.yaml"), prepared(EXAMPLES / "sizing.yaml")
    with embedded(threads=1) as run:
        seconds = interleaved(
            {"study": lambda: run(study), "sizing": lambda: run(sizing)}, rounds=3
        )
    rows = [
        ("48 members, both modes, and the system, by FORM", f"{seconds['study']:.2f}", 1),
        ("Sizing three groups, and the same for the sized jacket", f"{seconds['sizing']:.2f}", 10),
    ]
    print(table(("Tres (2009), through the gateway", "seconds", "goal"), rows))
    print(f"\nThe thesis reports about {THESIS_SECONDS} s for one analysis, on its own machine.\n")


def growth():
    """Each run is a process of its own. The smallest measures what starting up costs."""
    measured = []
    with tempfile.TemporaryDirectory() as folder:
        for layout in LAYOUTS:
            study, path = generated(*layout), Path(folder) / "study.json"
            path.write_text(json.dumps(study))
            start, cpu = time.perf_counter(), _children_cpu_s()
            mib = peak_mib("run", str(path), "--json", "--threads", "1")
            count = len(study["jacket"]["members"])
            measured.append((count, time.perf_counter() - start, _children_cpu_s() - cpu, mib))
    (few, _, least_cpu, least_mib), *_ = measured
    rows = [
        (
            f"{count:,}",
            f"{seconds:.1f}",
            f"{cpu:.1f}",
            f"{mib:.0f}",
            f"{1000 * (cpu - least_cpu) / (count - few):.1f}" if count > few else "-",
            f"{1024 * (mib - least_mib) / (count - few):.0f}" if count > few else "-",
        )
        for count, seconds, cpu, mib in measured
    ]
    print("Generated jackets: fitted transfer functions, FORM with a local search, both modes.\n")
    header = (
        "members",
        "seconds",
        "CPU seconds",
        "peak MiB",
        "CPU ms a further member",
        "KiB a further member",
    )
    print(table(header, rows))


def _children_cpu_s():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


if __name__ == "__main__":
    print(f"{machine()}\n")
    published()
    growth()
