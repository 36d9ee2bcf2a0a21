"""A gateway under load, with its services in separate processes and PostgreSQL behind it.

The callers share the machine with the servers. Each call is a whole FORM study of r - s.
"""

import math
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil

from benchmarks.harness import machine, table
from designpoint.client import jobs
from tests.postgres import postgres
from tests.processes import Services
from tests.system.studies import run, study, submit

SECONDS = 8
BATCH = 10_000


def calls(gateway, callers):
    message, stop = study(), time.perf_counter() + SECONDS

    def caller(_):
        latencies = []
        while (start := time.perf_counter()) < stop:
            assert math.isclose(run(gateway, message).limit_state.results[0].beta, math.sqrt(2))
            latencies.append(time.perf_counter() - start)
        return latencies

    with ThreadPoolExecutor(callers) as pool:
        latencies = np.concatenate(list(pool.map(caller, range(callers))))
    rate = len(latencies) / (time.perf_counter() - stop + SECONDS)
    return (
        callers,
        f"{rate:.0f}",
        *(f"{ms:.1f}" for ms in 1000 * np.quantile(latencies, [0.5, 0.99])),
    )


def batch(gateway, services):
    template, studies = study("r - k*s", constants={"k": 1}), []
    factors = np.linspace(0.5, 1.5, BATCH)
    for k in factors:
        template.constants[0].value = k
        studies.append(type(template).FromString(template.SerializeToString()))
    start = time.perf_counter()
    name = submit(gateway, studies)
    memory, short = {}, []
    while not (job := jobs.get(gateway, name)).done:
        resident = sum(psutil.Process(s.process.pid).memory_info().rss for s in services) / 2**20
        memory[job.metadata.finished_cases * 10 // BATCH] = resident
        began = time.perf_counter()
        run(gateway, template)
        short.append(time.perf_counter() - began)
        time.sleep(0.5)
    seconds = time.perf_counter() - start
    betas = [case.response.limit_state.results[0].beta for case in jobs.cases_of(gateway, name)]
    np.testing.assert_allclose(betas, (4 - 2 * factors) / np.hypot(1, factors), atol=1e-6)
    return [
        ("Results, each checked against its closed form", f"{len(betas):,} of {BATCH:,}"),
        ("Time", f"{seconds:.0f} s ({BATCH / seconds:.0f} a second)"),
        (
            "Memory of the three services, first tenth and last",
            f"{memory[0]:.0f} and {memory[9]:.0f} MiB",
        ),
        ("Median latency of a direct call meanwhile", f"{1000 * np.median(short):.0f} ms"),
    ]


def main():
    with tempfile.TemporaryDirectory() as folder, postgres() as database, Services(folder) as serve:
        inner = {name: serve(name) for name in ("transform", "solver")}
        addresses = {f"{name}_address": service.address for name, service in inner.items()}
        service = serve("gateway", database_url=database.new_database(), **addresses)
        with service.peers() as gateway:
            run(gateway, study())
            batched = batch(gateway, [service, *inner.values()])
            rows = [calls(gateway, callers) for callers in (1, 16, 128)]
    print(
        machine(),
        table(("Callers", "Calls a second", "Median, ms", "99th percentile, ms"), rows),
        sep="\n\n",
    )
    print("\n" + table(("A batch of FORM studies", ""), batched))


if __name__ == "__main__":
    main()
