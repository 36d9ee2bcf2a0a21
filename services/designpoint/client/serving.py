"""The `serve` command."""

import signal
import threading

from designpoint.core.errors import bad_input, suggestion
from designpoint.hosting import process
from designpoint.rpc.catalog import GATEWAY, SERVICES

_DRAIN_S = 25.0


def serve_until_stopped(
    service: str, host: str, port: int | None, threads: int | None, ray: str | None
) -> None:
    if service != "all" and service not in SERVICES:
        known = ["all", *SERVICES]
        hint = suggestion(service, known) or f"; give one of {', '.join(known)}"
        raise bad_input("serve", f"unknown service '{service}'{hint}")
    name = GATEWAY if service == "all" else service
    with process(together=service == "all", threads=threads, ray=ray) as services:
        # After Ray, which installs a handler of its own.
        stopping = threading.Event()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: stopping.set())
        address = services.start(name, host, SERVICES[name].default_port if port is None else port)
        print(f"designpoint {service} is listening on {address}", flush=True)
        stopping.wait()
        services.stop(_DRAIN_S)
