"""designpoint beside OpenTURNS, Pystra and NumPy: `make bench`. Takes about five minutes.

Rivals take turns, each figure is a median, and a run stops if two answers disagree.
"""

import math
import statistics
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from ruamel.yaml import YAML

from benchmarks import rivals
from benchmarks.harness import embedded, interleaved, machine, peak_mib, prepared, table
from designpoint.client.gateway import connect
from designpoint.core.block_tape import BlockTape
from designpoint.core.errors import Mistakes
from designpoint.core.expr import symbol
from designpoint.core.monitor import Unwatched
from designpoint.core.problem import Space
from designpoint.core.scope import Scope
from designpoint.rpc.call import Call
from designpoint.rpc.models import joint_from
from designpoint.solver.hlrf import descend
from designpoint.solver.surface import Exact, Meter
from designpoint.v1.results_pb2 import STATUS_OK
from designpoint.v1.transform_pb2 import FitRequest, FitResponse
from tests.problems import EXAMPLES, LITERATURE, literature_study

OUTPUT = Path("build")


def _example(name):
    study = YAML(typ="safe").load(EXAMPLES / name)
    return {key: value for key, value in study.items() if key not in ("methods", "seed")}


PROBLEMS = {"brace": _example("jacket-brace.yaml"), "cantilever": _example("cantilever.yaml")}
PROBLEMS |= {name: literature_study(name) for name in ("rp38", "damped_oscillator", "rp63")}
BRACE = PROBLEMS["brace"]


def monte_carlo_rates(name, run, peers):
    """Samples a second of each rival, on one thread. Ours is a whole study through the gateway."""
    study, source = PROBLEMS[name], prepared(PROBLEMS[name])
    correlation, n = rivals.normal_correlation(study, peers), len(study["variables"])
    openturns = rivals.OpenTurns(study, correlation)
    counts = {
        "designpoint": 3 * 10**8 // n,
        "OpenTURNS": 500 // n * 10_000,
        "NumPy": 4000 // n * 8192,
    }
    counts |= {"Pystra": max(15 // n, 1) * 1000, "draws alone": 4000 // n * 32768}
    # Its one output needs every draw to be made, and nothing else.
    names = [str(i) for i in range(n)]
    drawing = BlockTape.compile([sum(symbol(each) for each in names[::2])], names)
    found = {}
    works = {
        "designpoint": lambda count: run(source, "monte_carlo", samples=count).results[0].pf,
        "OpenTURNS": openturns.monte_carlo,
        "NumPy": lambda count: rivals.numpy_monte_carlo(name, study, correlation, count),
        "Pystra": lambda count: rivals.pystra_monte_carlo(name, study, count),
        "draws alone": lambda count: [
            drawing.draw(1, i, 32768)[0, 0] for i in range(0, count, 32768)
        ],
    }
    seconds = interleaved({k: lambda k=k: found.update({k: works[k](counts[k])}) for k in works})
    pf = found["designpoint"]
    for peer in ("OpenTURNS", "NumPy", "Pystra"):
        allowed = 5 * math.sqrt(pf / counts[peer]) + 3 / counts[peer]
        assert abs(found[peer] - pf) <= allowed, (name, peer, found[peer], pf)
    return {rival: counts[rival] / seconds[rival] for rival in counts}


def scaling(samples, ray):
    """The time on one worker over that on two. Ray can start only once in a process."""

    def timed(workers):
        script = (
            "import time; from benchmarks.speed import *\n"
            f"with embedded({workers}, {ray!r}) as run:\n"
            f"    run(BRACE, 'monte_carlo', samples=10**8); start = time.perf_counter()\n"
            f"    pf = run(BRACE, 'monte_carlo', samples={samples}).results[0].pf\n"
            "    print(time.perf_counter() - start, pf)"
        )
        return map(
            float,
            subprocess.run(
                [sys.executable, "-c", script], capture_output=True, check=True
            ).stdout.split(),
        )

    (ones, pfs), (twos, same) = (
        zip(*runs, strict=True)
        for runs in zip(*[(timed(1), timed(2)) for _ in range(3)], strict=True)
    )
    assert pfs == same
    return statistics.median(ones) / statistics.median(twos)


def one_search(peers, openturns):
    """iHL-RF from the origin on a compiled tape, against FORM on a prepared event."""
    message = prepared(BRACE).message
    request = FitRequest(variables=message.variables, correlations=message.correlations)
    joint = joint_from(peers.invoke(request, FitResponse, Call()).joint)
    scope = Scope.resolve(
        frozenset(joint.names), {"": list(BRACE["definitions"].items())}, Mistakes()
    )
    tape = Space(joint, joint.names).derivative_tape(scope.expression(BRACE["limit_state"]))
    surface, origin = Exact(tape, Meter(Unwatched())), np.zeros((1, len(joint.names)))
    # OpenTURNS's default tolerances are 1e-5.
    assert (
        abs(np.linalg.norm(descend(surface, origin, 1e-5, 200)[0].u) - openturns.form()[0]) < 1e-4
    )
    works = {
        "designpoint": lambda: [descend(surface, origin, 1e-5, 200) for _ in range(200)],
        "OpenTURNS": lambda: [openturns.form() for _ in range(200)],
    }
    return {rival: seconds / 200 for rival, seconds in interleaved(works).items()}


def sweep(run, openturns):
    """Both start each search from the last design point."""
    levels = np.linspace(-10, 10, 1000).tolist()
    study = BRACE | {"constants": {"level": 0}, "limit_state": BRACE["limit_state"] + " - level"}
    study["sweep"] = {"grid": {"level": levels}}
    found = {}

    def ours(search):
        source = prepared(study | {"methods": [{"method": "form", "search": search}]})
        return lambda: found.update({search: run(source)})

    def loop():
        found["loop"], point = [], None
        for level in levels:
            beta, point = openturns.form(level, point)
            found["loop"].append(beta)

    seconds = interleaved({"local": ours("local"), "global": ours("global"), "OpenTURNS": loop}, 3)
    for search in ("local", "global"):
        np.testing.assert_allclose(
            [case.results[0].beta for case in found[search].sweep], found["loop"], atol=1e-4
        )
    return seconds


def time_to_one_percent(name, run, peers):
    """OpenTURNS's time is that of a run of 10,000 a level, scaled by its own (cov/1%)^2."""
    source = prepared(literature_study(name))
    openturns = rivals.OpenTurns(
        literature_study(name), rivals.normal_correlation(literature_study(name), peers)
    )
    ours, theirs = [], []
    for seed in range(3):
        start = time.perf_counter()
        result = run(source, seed=seed).results[0]
        ours.append(time.perf_counter() - start)
        assert result.status == STATUS_OK
        assert abs(result.pf / LITERATURE[name]["pf"] - 1) < 0.05
        start = time.perf_counter()
        cov = openturns.subset(seed)[2]
        theirs.append((time.perf_counter() - start) * (cov / 0.01) ** 2)
    return statistics.median(ours), statistics.median(theirs)


def start_up():
    def command(*arguments):
        program = Path(sys.executable).with_name("designpoint")
        return lambda: subprocess.run([program, *arguments], capture_output=True, check=True)

    return interleaved(
        {"run": command("run", EXAMPLES / "cantilever.yaml"), "help": command("--help")}, 7
    )


def plot(rates, path):
    figure = Figure(figsize=(7.2, 3.2), layout="constrained")
    axes = figure.subplots()
    colours = {
        "designpoint": "#0072B2",
        "NumPy": "#009E73",
        "OpenTURNS": "#D55E00",
        "Pystra": "#999999",
    }
    for k, (rival, colour) in enumerate(colours.items()):
        heights = [each[rival] for each in rates.values()]
        axes.bar(np.arange(len(rates)) + 0.2 * (k - 1.5), heights, 0.2, color=colour, label=rival)
    axes.set_xticks(range(len(rates)), list(rates), fontsize=8)
    axes.set(yscale="log", ylabel="samples a second, one thread")
    figure.legend(loc="outside right upper", frameon=False)
    figure.savefig(path, dpi=130)


def main():
    with embedded(threads=1) as run, connect(None) as peers:
        rates = {name: monte_carlo_rates(name, run, peers) for name in PROBLEMS}
        openturns = rivals.OpenTurns(BRACE, rivals.normal_correlation(BRACE, peers))
        search, swept = one_search(peers, openturns), sweep(run, openturns)
        auto = [time_to_one_percent(name, run, peers) for name in LITERATURE]
    brace, started = rates["brace"], start_up()
    flags = ("run", str(EXAMPLES / "jacket-brace.yaml"), "--method", "monte_carlo", "--samples")
    small, large = (peak_mib(*flags, samples) for samples in ("1e7", "1e9"))

    solving = [ours for ours, _ in auto]

    def lead(name, rival):
        return rates[name]["designpoint"] / rates[name][rival]

    rows = [
        ("Monte Carlo on the brace, over OpenTURNS", 50, lead("brace", "OpenTURNS"), ""),
        ("Monte Carlo on the brace, over NumPy", 8, lead("brace", "NumPy"), ""),
        *(
            (f"Monte Carlo on {name}, over OpenTURNS", 20, lead(name, "OpenTURNS"), "")
            for name in list(PROBLEMS)[1:]
        ),
        (
            "Monte Carlo on the brace, over the draws alone",
            0.5,
            brace["designpoint"] / brace["draws alone"],
            "",
        ),
        ("Two threads, over one", 1.85, scaling(2 * 10**8, None), ""),
        ("Two Ray workers, over one", 1.7, scaling(4 * 10**8, "local"), ""),
        (
            "One FORM search, over OpenTURNS",
            8,
            search["OpenTURNS"] / search["designpoint"],
            f"{1e6 * search['designpoint']:.0f} µs",
        ),
        *(
            (
                f"Sweep of 1,000 cases, {kind} search, over OpenTURNS",
                50,
                swept["OpenTURNS"] / swept[kind],
                f"{swept[kind]:.3f} s",
            )
            for kind in ("local", "global")
        ),
        (
            "`auto` to 1%, over OpenTURNS's subset simulation, median",
            20,
            statistics.median(b / a for a, b in auto),
            f"median {statistics.median(solving):.3f} s, longest {max(solving):.2f} s",
        ),
    ]
    lines = [
        (what, f"{target} or more", f"{ratio:.3g}", note, "yes" if ratio >= target else "no")
        for what, target, ratio, note in rows
    ]
    ceilings = [
        ("`designpoint run` on the cantilever, s", 1.5, started["run"], ""),
        ("`designpoint --help`, s", 0.3, started["help"], ""),
        ("Peak memory at 1e9 samples, over that at 1e7", 1.1, large / small, f"{large:.0f} MiB"),
    ]
    lines += [
        (what, f"under {target}", f"{value:.3g}", note, "yes" if value < target else "no")
        for what, target, value, note in ceilings
    ]
    millions = [
        (name, *(f"{rate / 1e6:.3g}" for rate in each.values())) for name, each in rates.items()
    ]
    text = "\n\n".join(
        [
            machine(),
            table(("What", "Target", "Measured", "Ours", "Met"), lines),
            table(("Million samples a second", *brace), millions),
        ]
    )
    OUTPUT.mkdir(exist_ok=True)
    (OUTPUT / "speed.md").write_text(text + "\n")
    plot(rates, OUTPUT / "speed.png")
    print(text)


if __name__ == "__main__":
    main()
