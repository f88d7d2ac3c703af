"""A throw-away Neo4j for a benchmark."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from tempfile import TemporaryDirectory

from webcomm.etl import Store, connect
from webcomm.server import LocalServer, Running


@contextmanager
def fresh_server(heap: str = "6g", page_cache: str = "1g") -> Iterator[Running]:
    """An empty local server, which is stopped and deleted afterwards."""
    with TemporaryDirectory(prefix="webcomm-benchmark-") as home:
        server = LocalServer(home, heap=heap, page_cache=page_cache)
        try:
            yield server.start()
        finally:
            server.stop()


@contextmanager
def fresh_store() -> Iterator[Store]:
    """An empty store on such a server."""
    with fresh_server() as server, connect(server.uri, server.username, server.password) as store:
        yield store
