"""Loads pages and links into Neo4j in batches. Loading the same input again changes nothing."""

from __future__ import annotations

import time
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ..algorithms.method import Progress
from ..cypher.loader import statement
from .batch import Batch
from .database import Database, Transaction, rows
from .errors import StoreError
from .staging import Stage, staged
from .threads import side_by_side
from .urls import host_of, site_of

if TYPE_CHECKING:
    from .readers import FileReport

PAGES_A_BATCH = 10_000
LINKS_A_BATCH = 20_000
TEXTS_A_BATCH = 1_000


@dataclass(frozen=True)
class LoadSummary:
    """The distinct pages, links and redirects of an input, and how many of them the store lacked."""

    pages: int
    links: int
    redirects: int
    new_pages: int
    new_links: int
    seconds: float
    reports: tuple[FileReport, ...] = ()


def load(database: Database, batches: Iterable[Batch], progress: Progress) -> LoadSummary:
    """Add ``batches`` to the store. A link that it has already takes the input's count; none is deleted."""
    start = time.perf_counter()
    with staged(batches) as stage:
        new_pages, stale = _merge_pages(database, stage, progress)
        for _ in side_by_side(partial(_describe_pages, database), stage.descriptions(TEXTS_A_BATCH)):
            progress("Storing titles and text", 0, None)
        new_links = done = 0
        for part in stage.links(stale, LINKS_A_BATCH):  # One at a time: they share pages, and would deadlock.
            new_links += database.transaction(partial(_write_links, part))
            done += len(part)
            progress("Storing links", done, stage.link_count)
        for part in stage.redirects(PAGES_A_BATCH):
            database.write(statement("load/redirects"), redirects=part.to_pylist())
    seconds = time.perf_counter() - start
    return LoadSummary(stage.page_count, stage.link_count, stage.redirect_count, new_pages, new_links, seconds)


def _merge_pages(database: Database, stage: Stage, progress: Progress) -> tuple[int, list[int]]:
    """Return how many pages were new, and the numbers of those whose links need writing."""
    created = done = 0
    stale: list[int] = []

    def merge(part: pa.RecordBatch) -> tuple[int, int, list[int]]:
        return len(part), *database.transaction(partial(_write_pages, part))

    for size, new, places in side_by_side(merge, stage.pages(PAGES_A_BATCH)):
        created += new
        stale += [done + place for place in places]
        done += size
        progress("Storing pages", done, stage.page_count)
    return created, stale


def _write_pages(part: pa.RecordBatch, tx: Transaction) -> tuple[int, list[int]]:
    urls = part["url"].to_pylist()
    hosts = [host_of(url) for url in urls]
    result = tx.run(
        statement("load/merge-pages"),
        urls=urls,
        hosts=hosts,
        sites=[site_of(host) for host in hosts],
        degrees=part["degree"].to_pylist(),
        digests=part["digest"].to_pylist(),
    )
    stale = result.single(strict=True)["stale"]
    return result.consume().counters.nodes_created, stale


def _describe_pages(database: Database, part: pa.RecordBatch) -> None:
    database.write(statement("load/describe-pages"), pages=part.to_pylist())


def _write_links(part: pa.RecordBatch, tx: Transaction) -> int:
    """Create the links that the sources lack and update the others. Each URL is sent once."""
    ends = pa.concat_arrays([part["source"], part["target"]]).dictionary_encode()
    ids = np.array(rows(tx, statement("load/page-ids"), urls=ends.dictionary.to_pylist())[0]["ids"], np.int64)
    if len(ids) != len(ends.dictionary):
        raise StoreError("Pages were deleted while they were being loaded. Run the import again.")
    sources, targets = np.split(ids[ends.indices.to_numpy()], 2)
    last = np.flatnonzero(np.append(sources[1:] != sources[:-1], True))
    own = sources[last].tolist()
    rows(tx, statement("load/lock-sources"), sources=own, digests=part["digest"].take(last).to_pylist())

    links = _known_links(tx, own, sources, targets)
    new, old = np.flatnonzero(links < 0), np.flatnonzero(links >= 0)
    if len(new):
        pairs = {"sources": sources[new].tolist(), "targets": targets[new].tolist()}
        rows(tx, statement("load/create-links"), **pairs, **_properties(part.take(new)))
    if len(old):
        rows(tx, statement("load/update-links"), links=links[old].tolist(), **_properties(part.take(old)))
    return len(new)


def _known_links(tx: Transaction, own: list[int], sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """For each pair, the id of its link in the store, or -1."""
    known = pd.DataFrame(rows(tx, statement("load/known-links"), sources=own)[0], dtype=np.int64)
    if known.empty:
        return np.full(len(sources), -1)
    wanted = pd.DataFrame({"sources": sources, "targets": targets})
    found = wanted.merge(known.drop_duplicates(["sources", "targets"]), how="left")
    return found["links"].fillna(-1).to_numpy(np.int64)


def _properties(part: pa.RecordBatch) -> dict[str, list[Any]]:
    """The links' properties as lists. Cypher reads null past a list's end, so an all-null one is sent empty."""
    columns = {f"{name}s": part[name] for name in ("anchor", "nofollow", "position")}
    return {
        "counts": [
            int(count) if count.is_integer() and count < 2**63 else count for count in part["count"].to_pylist()
        ],
        **{name: [] if column.null_count == len(column) else column.to_pylist() for name, column in columns.items()},
    }
