"""How long inspection plans take: python -m benchmarks.inspection

Each time is that of a whole PlanInspections call on one thread, pricing included.
"""

import time

import numpy as np

from benchmarks.harness import machine, table
from designpoint.client.gateway import connect
from designpoint.rpc.call import Call
from designpoint.v1.inspection_pb2 import InspectionResult, PlanInspectionsRequest
from tests.inspection.studies import machado, request_for

RENEWED = {"depth_mm": 2.54, "smaller_cracks": "renewed"}
SEARCHES = {
    "20 years, inspection cost 40": machado(optimize={}),
    "20 years, inspection cost 1": machado(fee=1, optimize={}),
    "20 years, cost 1, small cracks renewed": machado(fee=1, optimize={}, repair=RENEWED),
    "40 years, inspection cost 40": machado("T40_cov30", life_years=40, optimize={}),
    "40 years, inspection cost 1": machado("T40_cov30", fee=1, life_years=40, optimize={}),
}


def unit_of(count):
    """Details of scattered stress, aged 5; every other one has been inspected."""
    factors = np.random.default_rng(1).uniform(0.6, 1, count)
    details = {
        f"detail {i}": {
            "consequence": ("minor", "major")[i % 3 == 0],
            "stress_scale_mpa": f"{x} * w",
        }
        for i, x in enumerate(factors)
    }
    consequences = {"minor": {"failure_cost": 600}, "major": {"failure_cost": 6000}}
    return machado(
        fee=4,
        costs={"repair": 50, "discount_rate": 0.06, "mobilisation": 5 * count},
        history=[
            {"detail": name, "year": 5, "outcome": "nothing_found"} for name in list(details)[::2]
        ],
        unit={"details": details, "consequences": consequences},
    )


def main():
    with connect(None, 1) as peers:

        def timed(study):
            request = request_for(peers, PlanInspectionsRequest, study, threads=1)
            wall, cpu = time.perf_counter(), time.process_time()
            result = peers.invoke(request, InspectionResult, Call())
            return result, time.perf_counter() - wall, time.process_time() - cpu

        timed(machado(optimize={}, life_years=5, tolerance=0.1))
        print(machine(), end="\n\n")
        rows = []
        for name, study in SEARCHES.items():
            result, wall, cpu = timed(study)
            search, cost = result.search, result.plans[0].total_cost
            calendars, verdict = (
                f"2^{np.log2(search.calendars):.0f}",
                "yes" if search.proved else "no",
            )
            rows.append((name, calendars, f"{cost:.4g}", verdict, f"{wall:.2f}", f"{cpu:.2f}"))
        print(
            table(("Search", "Calendars", "Best cost", "Proved", "Seconds", "CPU s"), rows),
            flush=True,
        )
        rows = []
        for count in (20, 60, 200):
            result, wall, cpu = timed(unit_of(count))
            times = (f"{x:.3g}" for x in (wall, cpu, cpu / count))
            rows.append((count, len(result.unit.campaigns), *times))
        print("\n" + table(("Details", "Campaigns", "Seconds", "CPU s", "CPU s a detail"), rows))


if __name__ == "__main__":
    main()
