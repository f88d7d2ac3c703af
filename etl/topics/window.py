"""A window on the stored graph: the few questions from which a subgraph is put together."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ...algorithms.graph import Indices
from ...algorithms.method import Progress
from ...cypher.loader import statement
from ..database import Transaction, rows
from ..urls import host_of, site_of
from .topic import Topic

PAGES_A_REQUEST = 5_000

_KINDS = {"page": np.int64, "source": np.int64, "target": np.int64, "count": np.float64, "score": np.float64}


class Window:
    """Reads pages and links by the ids of one transaction, in slices that keep the server's heap bounded."""

    def __init__(self, tx: Transaction, topic: Topic, progress: Progress) -> None:
        self.tx = tx
        self._progress = progress
        self._filters = {"positions": list(topic.positions) or None, "skipNofollow": topic.skip_nofollow}
        self._has_redirects = rows(tx, statement("pull/redirect-count"))[0]["count"] > 0
        self._next: dict[int, int] = {}
        self._final: dict[int, int] = {}

    def all_pages(self) -> Indices:
        """Every page."""
        return np.array(rows(self.tx, statement("pull/all-pages"))[0]["ids"], np.int64)

    def pages_named(self, urls: Iterable[str]) -> Indices:
        """The pages with these keys, in their order, without those that the store lacks."""
        return np.array(rows(self.tx, statement("pull/pages-named"), urls=list(urls))[0]["ids"], np.int64)

    def pages(self, ids: Indices) -> pd.DataFrame:
        """The url, title, host and site of pages, indexed by id."""
        pages = self._sliced("pages", ids).set_index("page")
        hosts = [host_of(url) for url in pages["url"].tolist()]
        codes, distinct = pd.factorize(np.array(hosts, object))
        sites = np.array([site_of(host) for host in distinct], object)
        return pages.assign(
            host=pd.Series(hosts, pages.index, object), site=pd.Series(sites[codes], pages.index, object)
        )

    def links_from(self, ids: Indices) -> pd.DataFrame:
        """The source, target, count and anchor of the links from pages and from all that redirects to them."""
        return self._sliced("links-from", self._with_aliases(ids), **self._filters)

    def links_to(self, ids: Indices) -> pd.DataFrame:
        """Likewise for the links to them."""
        return self._sliced("links-to", self._with_aliases(ids), **self._filters)

    def table(self, name: str, **parameters: Any) -> pd.DataFrame:
        """The lists that one statement returns, as columns."""
        return _frame([self._lists(name, **parameters)])

    def final(self, ids: Indices, explore: bool = True) -> Indices:
        """Where pages end up after their redirects. A loop ends at its first URL.

        Without ``explore`` only chains that were met before are followed, which asks the server nothing.
        """
        if explore and self._has_redirects:
            self._explore(ids)
        moved = {page: end for page, end in self._final.items() if page != end}
        if not moved:
            return ids
        places = pd.Index(list(moved)).get_indexer(ids)
        return np.where(places >= 0, np.array(list(moved.values()))[places], ids)

    def _with_aliases(self, ids: Indices) -> Indices:
        wanted = set(ids.tolist()) if self._next else set()
        return np.union1d(ids, np.array([page for page in self._next if self._final[page] in wanted], np.int64))

    def _explore(self, ids: Indices) -> None:
        """Learn every redirect that is connected to these pages, in either direction."""
        met: set[int] = set()
        frontier = set(pd.unique(ids).tolist()).difference(self._final)
        while frontier:
            met |= frontier
            hops = self._sliced("redirects-at", np.array(sorted(frontier), np.int64))
            self._next.update(zip(hops["source"].tolist(), hops["target"].tolist(), strict=True))
            frontier = {*hops["source"].tolist(), *hops["target"].tolist()} - met
        for page in met:
            self._follow(page)

    def _follow(self, page: int) -> None:
        path: dict[int, int] = {}
        while page in self._next and page not in self._final and page not in path:
            path[page] = len(path)
            page = self._next[page]
        if page in path:
            page = self.pages(np.array(list(path)[path[page] :]))["url"].sort_values().index[0]
        end = self._final.setdefault(page, page)
        self._final.update(dict.fromkeys(path, end))

    def _sliced(self, name: str, ids: Indices, **parameters: Any) -> pd.DataFrame:
        parts = []
        for start in range(0, max(len(ids), 1), PAGES_A_REQUEST):
            self._progress("Reading the subgraph", start, len(ids))
            parts.append(self._lists(name, ids=ids[start : start + PAGES_A_REQUEST].tolist(), **parameters))
        return _frame(parts)

    def _lists(self, name: str, **parameters: Any) -> dict[str, np.ndarray]:
        (lists,) = rows(self.tx, statement(f"pull/{name}"), **parameters)
        return {key: np.fromiter(values, _KINDS.get(key, object), len(values)) for key, values in lists.items()}


def _frame(parts: list[dict[str, np.ndarray]]) -> pd.DataFrame:
    columns = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
    return pd.DataFrame({key: pd.Series(column, dtype=column.dtype, copy=False) for key, column in columns.items()})
