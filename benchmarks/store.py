"""Times the store beside plain Cypher, each on a fresh server with our schema.

python -m benchmarks.store [GRAPH]      default: cnr-2000
"""

from __future__ import annotations

import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from webcomm.algorithms import Result
from webcomm.algorithms.method import no_progress
from webcomm.algorithms.views import best_memberships
from webcomm.etl import Store, connect
from webcomm.etl.results.publish import Pulled, write_back
from webcomm.etl.topics.catalog import find_topic

from .common import print_table, read_table, timed
from .servers import fresh_server

ROWS = 10_000
TARGETS = {"load": 2, "the same load again": 8, "pull": 25, "write back": 1}

PLAIN_LOAD = """
UNWIND $rows AS row
MERGE (source:Page {url: row.source}) MERGE (target:Page {url: row.target})
MERGE (source)-[:LINKS_TO]->(target)
"""
PLAIN_PULL = "MATCH (source:Page)-[:LINKS_TO]->(target:Page) RETURN source.url AS source, target.url AS target"
PLAIN_WRITE = """
UNWIND $rows AS row
MATCH (p:Page {url: row.url})
SET p.all_community = row.community, p.all_communityRank = row.community_rank,
    p.all_authority = row.authority, p.all_hub = row.hub
MERGE (c:Community {id: row.community})
MERGE (p)-[m:MEMBER_OF]->(c)
SET m.role = row.role, m.authority = row.authority, m.hub = row.hub, m.rank = row.rank
"""


def as_urls(name: str) -> pd.DataFrame:
    """A graph's links, with ids that are numbers spelled as URLs."""
    links = read_table(name, "links")
    return links.apply(lambda ids: "http://cnr.test/page/" + ids) if links["source"].str.isdigit().all() else links


def ours(store: Store, file: Path) -> tuple[dict[str, float], Result]:
    """The seconds for each job, and the result that was written back: level 0 of `auto`."""
    database = store._database
    seconds = {"load": timed(lambda: store.import_files(file))[0]}
    seconds["the same load again"] = timed(lambda: store.import_files(file))[0]
    store.add_topic("all", all=True, keep_site_links=True)
    seconds["pull"], pulled = timed(lambda: Pulled.now(database, find_topic(database, "all"), no_progress))
    found = pulled.compute("auto", {}, no_progress)
    result = Result(found.method, found.parameters, found.graph, found.level(0))
    seconds["write back"] = timed(lambda: write_back(database, pulled, result, None, no_progress))[0]
    return seconds, result


def plain(store: Store, links: pd.DataFrame, result: Result) -> dict[str, float]:
    """The seconds for the same jobs, done in the obvious way."""

    def write(query: str, table: pd.DataFrame) -> None:
        for rows in slices(table):
            store._database.write(query, rows=rows)

    def pull() -> pd.DataFrame:
        with store._database.session() as session:
            return session.run(PLAIN_PULL).to_df()

    members = best_memberships(result)[["url", "community", "community_rank", "role", "authority", "hub", "rank"]]
    load = timed(lambda: write(PLAIN_LOAD, links))[0]
    return {
        "load": load,
        "the same load again": load,
        "pull": timed(pull)[0],
        "write back": timed(lambda: write(PLAIN_WRITE, members))[0],
    }


def slices(table: pd.DataFrame) -> Iterator[list[dict[str, Any]]]:
    """A table's rows, `ROWS` at a time."""
    for start in range(0, len(table), ROWS):
        yield table.iloc[start : start + ROWS].to_dict("records")


def main(name: str = "cnr-2000") -> None:
    """Print the table."""
    links = as_urls(name)
    with TemporaryDirectory() as folder, fresh_server() as server:
        links.to_csv(file := Path(folder) / "links.csv", index=False)
        with connect(server.uri, server.username, server.password) as store:
            own, result = ours(store, file)
    print(f"{result!r}; ours: {own}", file=sys.stderr)
    with fresh_server() as server, connect(server.uri, server.username, server.password) as store:
        peer = plain(store, links, result)
    print_table(
        ["job", "plain", "webcomm", "ratio", "target"],
        (
            [job, f"{peer[job]:.1f} s", f"{own[job]:.1f} s", f"{peer[job] / own[job]:.1f}×", f"{target}×"]
            for job, target in TARGETS.items()
        ),
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
