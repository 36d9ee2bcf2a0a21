"""Running studies, timing rivals fairly, and printing what was measured."""

import os
import platform
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from designpoint.client.gateway import connect, result_of, run_study
from designpoint.client.options import Overrides
from designpoint.client.study import Source, Study, source_of
from designpoint.rpc.call import Call


@contextmanager
def embedded(threads: int | None = None, ray: str | None = None) -> Iterator[Callable]:
    """Gives run(study, *methods, seed=, samples=, target_cov=), which returns the result message.

    A study is a file's path, its keys, or a Source that was read beforehand.
    """
    with connect(None, threads, ray) as peers:

        def run(study, *methods, seed=1, **precision):
            overrides = Overrides(methods, seed, **precision)
            return result_of(run_study(peers, prepared(study), overrides, threads, Call()))

        yield run


def prepared(study) -> Source:
    if isinstance(study, Source):
        return study
    return Source.read(study) if isinstance(study, Path) else source_of(Study(**study))


def interleaved(rivals: Mapping[str, Callable[[], object]], rounds: int = 5) -> dict[str, float]:
    """Median seconds of each rival."""
    return {name: statistics.median(taken) for name, taken in in_turns(rivals, rounds).items()}


def in_turns(rivals: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, list[float]]:
    """Each rival's seconds in each round. They take turns, after a round of warming up."""
    seconds = {name: [] for name in rivals}
    for _ in range(rounds + 1):
        for name, work in rivals.items():
            start = time.perf_counter()
            work()
            seconds[name].append(time.perf_counter() - start)
    return {name: taken[1:] for name, taken in seconds.items()}


def peak_mib(*arguments: str) -> float:
    """Peak resident memory of `designpoint ARGUMENTS` as a process of its own, on Linux."""
    # A child's peak starts from its parent's size, so a small parent goes in between.
    script = (
        "import resource, subprocess, sys;"
        "code = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL).returncode;"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss);"
        "sys.exit(code not in (0, 3))"
    )
    command = [sys.executable, "-c", script, sys.executable, "-m", "designpoint", *arguments]
    return int(subprocess.run(command, capture_output=True, check=True).stdout) / 1024


def machine() -> str:
    info = Path("/proc/cpuinfo").read_text() if Path("/proc/cpuinfo").exists() else ""
    names = [line.partition(": ")[2] for line in info.splitlines() if "model name" in line]
    vectors = "AVX-512" if "avx512f" in info else "AVX2" if "avx2" in info else platform.machine()
    name = names[0] if names else platform.processor()
    return f"{name}, {os.cpu_count()} cores, {vectors}, Python {platform.python_version()}"


def table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)
