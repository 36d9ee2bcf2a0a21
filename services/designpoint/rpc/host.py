"""What the process gives each service that it runs."""

from dataclasses import dataclass

from designpoint.core.workers import Threads, Workers
from designpoint.rpc.peers import Peers


@dataclass(frozen=True)
class Host:
    peers: Peers
    threads: int
    cluster: Workers | None = None

    def workers(self, most_threads: int = 0) -> Workers:
        return self.cluster or Threads(min(most_threads or self.threads, self.threads))
