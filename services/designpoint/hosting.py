"""Puts services into a process. Embedded and deployed differ only in where the channels point."""

import importlib
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

import numpy  # noqa: F401  (its BLAS must be loaded before threadpool_limits looks for it)
from google.protobuf.descriptor import MethodDescriptor, ServiceDescriptor
from threadpoolctl import threadpool_limits

from designpoint.core.cluster import ray_workers
from designpoint.core.workers import Workers, available_cores
from designpoint.gateway.forwarding import forwarder
from designpoint.rpc.catalog import GATEWAY, SERVICES, descriptor_of
from designpoint.rpc.host import Host
from designpoint.rpc.peers import Peers
from designpoint.rpc.server import Handler, Server, start_server

LOOPBACK = "127.0.0.1"


class Process:
    """The services of one process.

    With `together`, a service that is needed starts here, on a free loopback port. Otherwise it
    is expected at DESIGNPOINT_<NAME>_ADDRESS, or at its default port on this machine.
    """

    def __init__(self, together: bool, threads: int, cluster: Workers | None) -> None:
        self.peers = Peers(self._start_on_demand if together else _configured_address)
        self._host = Host(self.peers, threads, cluster)
        self._servers: dict[str, Server] = {}
        self._lock = threading.RLock()

    def start(self, name: str, host: str = LOOPBACK, port: int = 0) -> str:
        """Returns the address on which the service listens."""
        contracts: dict[ServiceDescriptor, Callable[[MethodDescriptor], Handler]] = {}
        if name == GATEWAY:
            for service in SERVICES.values():
                for contract in service.contracts:
                    contracts[descriptor_of(contract)] = partial(forwarder, self.peers)
        for contract, module in SERVICES[name].contracts.items():
            descriptor = descriptor_of(contract)
            servicer = getattr(importlib.import_module(module), descriptor.name)(self._host)
            contracts[descriptor] = partial(_method_of, servicer)
        with self._lock:
            self._servers[name] = start_server(contracts, host, port)
            return self._servers[name].address

    def stop(self, grace_s: float = 0.0) -> None:
        """The gateway drains first, while the services behind it still answer."""
        if not grace_s:
            self.peers.close()
        stopped = 0
        while stopped < len(self._servers):
            list(self._servers.values())[stopped].stop(grace_s)
            stopped += 1
        self.peers.close()

    def _start_on_demand(self, name: str) -> str:
        with self._lock:
            return self._servers[name].address if name in self._servers else self.start(name)


@contextmanager
def process(
    together: bool, threads: int | None = None, ray: str | None = None
) -> Iterator[Process]:
    with ExitStack() as stack:
        cluster = stack.enter_context(ray_workers(ray, threads)) if ray else None
        # Threaded BLAS would fight our own threads, and can round differently with their number.
        stack.enter_context(threadpool_limits(1, "blas"))
        services = Process(together, threads or available_cores(), cluster)
        stack.callback(services.stop)
        yield services


def _method_of(servicer: Any, method: MethodDescriptor) -> Handler:
    return getattr(servicer, method.name)


def _configured_address(name: str) -> str:
    default = f"{LOOPBACK}:{SERVICES[name].default_port}"
    return os.environ.get(f"DESIGNPOINT_{name.upper()}_ADDRESS") or default
