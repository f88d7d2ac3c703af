"""Times the store beside plain Cypher, each on a fresh server with our schema, one job after the other.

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
from webcomm.etl import Store
from webcomm.etl.results.publish import Pulled, write_back
from webcomm.etl.topics.catalog import find_topic

from .common import print_table, read_table, timed
from .servers import fresh_store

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


def jobs(ours: Store, plain: Store, links: pd.DataFrame, file: Path) -> Iterator[tuple[str, float, float]]:
    """Each job, with the seconds of plain Cypher and ours. What is written back is level 0 of `auto`."""

    def write(query: str, table: pd.DataFrame) -> None:
        for rows in slices(table):
            plain._database.write(query, rows=rows)

    def pull() -> pd.DataFrame:
        with plain._database.session() as session:
            return session.run(PLAIN_PULL).to_df()

    load = timed(lambda: write(PLAIN_LOAD, links))[0]
    for job in ("load", "the same load again"):
        yield job, load, timed(lambda: ours.import_files(file))[0]

    database = ours._database
    ours.add_topic("all", all=True, keep_site_links=True)
    peer = timed(pull)[0]
    seconds, pulled = timed(lambda: Pulled.now(database, find_topic(database, "all"), no_progress))
    yield "pull", peer, seconds

    found = pulled.compute("auto", {}, no_progress)
    result = Result(found.method, found.parameters, found.graph, found.level(0))
    members = best_memberships(result)[["url", "community", "community_rank", "role", "authority", "hub", "rank"]]
    peer = timed(lambda: write(PLAIN_WRITE, members))[0]
    yield "write back", peer, timed(lambda: write_back(database, pulled, result, None, no_progress))[0]


def slices(table: pd.DataFrame) -> Iterator[list[dict[str, Any]]]:
    """A table's rows, `ROWS` at a time."""
    for start in range(0, len(table), ROWS):
        yield table.iloc[start : start + ROWS].to_dict("records")


def main(name: str = "cnr-2000") -> None:
    """Print the table."""
    links = as_urls(name)
    with TemporaryDirectory() as folder, fresh_store() as ours, fresh_store() as plain:
        links.to_csv(file := Path(folder) / "links.csv", index=False)
        print_table(
            ["job", "plain", "webcomm", "ratio", "target"],
            (
                [job, f"{peer:.1f} s", f"{own:.1f} s", f"{peer / own:.2f}×", f"{TARGETS[job]}×"]
                for job, peer, own in jobs(ours, plain, links, file)
            ),
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
