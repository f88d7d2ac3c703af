"""The pages' side of a write-back: their memberships and their four properties."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...algorithms import Result
from ...cypher.loader import statement
from ..database import Database, Transaction, rows
from ..errors import StoreError

if TYPE_CHECKING:
    from .projection import Step

MEMBERSHIPS_A_REQUEST = 20_000

_SCORES = ["role", "authority", "hub", "rank", "core"]
# Each page property's column, the end of its name, and what stands for its absence.
_ON_PAGE = {
    "page_community": ("community", ""),
    "page_community_rank": ("communityRank", 0),
    "page_authority": ("authority", -1.0),
    "page_hub": ("hub", -1.0),
}
_ABSENT = {column: absent for column, (_, absent) in _ON_PAGE.items()}


class PageChanges:
    """What differs between the stored memberships and a result's. All changes to one page share one step."""

    def __init__(
        self, database: Database, where: dict[str, str], result: Result, prefix: str, old_prefix: str | None
    ) -> None:
        self._keys = _property_names(prefix)
        self._old_keys = _property_names(old_prefix) if old_prefix not in (None, prefix) else None
        stored = database.transaction(partial(_stored_memberships, where, self._keys), write=False)
        wanted = result.to_frame().astype({"url": str, "community": str})

        pair = ["url", "community"]
        found = _places(wanted, stored, pair)
        same = _places(wanted, stored, pair + _SCORES) >= 0
        self._added = wanted[found < 0].sort_values("url", kind="stable")
        self._updated = wanted[(found >= 0) & ~same].sort_values("url")
        self._dropped = stored[_places(stored, wanted, pair) < 0].sort_values("url")

        values = _page_values(wanted, stored)
        stale = stored["url"][_places(stored, values, ["url", *_ON_PAGE]) < 0]
        touched = pd.concat([self._added["url"], self._updated["url"], self._dropped["url"], stale])
        self._pages = values[values["url"].isin(touched.unique())].sort_values("url")
        self._weights = touched.value_counts().reindex(self._pages["url"]).to_numpy()
        self.rows = max(len(self._pages), len(self._added) + len(self._updated) + len(self._dropped))

    def steps(self, size: int) -> Iterator[Step]:
        """Steps of about ``size`` rows, in URL order, as loads take their locks too."""
        starts = np.flatnonzero(np.diff(np.cumsum(self._weights) // size, prepend=-1))
        for start, end in zip(starts, [*starts[1:], len(self._pages)], strict=False):
            yield partial(self._write, self._pages.iloc[start:end])

    def _write(self, pages: pd.DataFrame, tx: Transaction) -> None:
        urls = pages["url"].tolist()
        added, updated, dropped = (_between(t, urls[0], urls[-1]) for t in (self._added, self._updated, self._dropped))
        if len(dropped):
            rows(tx, statement("projection/drop-memberships"), **_lists(dropped, ["url", "community"]))
        if len(updated):
            rows(tx, statement("projection/update-memberships"), **_lists(updated, ["url", "community", *_SCORES]))
        if self._old_keys:
            rows(tx, statement("projection/drop-page-properties"), url=urls, keys=self._old_keys)
        codes, communities = pd.factorize(added["community"])
        ids = rows(tx, statement("projection/community-ids"), communities=communities.tolist())[0]["ids"]
        if len(ids) != len(communities):
            raise StoreError("Communities were deleted while they were being written. Run detect again.")
        rows(
            tx,
            statement("projection/put-pages"),
            keys=self._keys,
            url=urls,
            **{c: [None if v == absent else v for v in pages[c].tolist()] for c, absent in _ABSENT.items()},
            starts=[*added["url"].to_numpy(object).searchsorted(np.array(urls, object)).tolist(), len(added)],
            community=np.array(ids, np.int64)[codes].tolist(),
            **_lists(added, _SCORES),
        )


def _property_names(prefix: str | None) -> list[str]:
    return [f"{prefix}_{ending}" for ending, _ in _ON_PAGE.values()]


def _stored_memberships(where: dict[str, str], keys: list[str], tx: Transaction) -> pd.DataFrame:
    ids = rows(tx, statement("projection/membership-ids"), **where)[0]["ids"]
    slices = (ids[start : start + MEMBERSHIPS_A_REQUEST] for start in range(0, len(ids) or 1, MEMBERSHIPS_A_REQUEST))
    parts = [pd.DataFrame(rows(tx, statement("projection/memberships"), ids=part, keys=keys)[0]) for part in slices]
    return pd.concat(parts, ignore_index=True).astype({"url": str, "community": str})


def _page_values(wanted: pd.DataFrame, stored: pd.DataFrame) -> pd.DataFrame:
    """The properties of every page that is or was a member: those of its best level-0 community, or none."""
    best = wanted[wanted["level"] == 0].rename(columns={c.removeprefix("page_"): c for c in _ON_PAGE})
    others = pd.concat([wanted[["url"]], stored[["url"]]]).assign(**_ABSENT)
    return pd.concat([best[["url", *_ON_PAGE]], others], ignore_index=True).drop_duplicates("url")


def _places(table: pd.DataFrame, other: pd.DataFrame, columns: list[str]) -> np.ndarray:
    """For each row of ``table``, a row of ``other`` that is equal in ``columns``, or -1."""
    if table.empty or other.empty:
        return np.full(len(table), -1)
    groups = pd.concat([other[columns], table[columns]]).groupby(columns, sort=False).ngroup().to_numpy()
    place = np.full(groups.max() + 1, -1)
    place[groups[: len(other)]] = np.arange(len(other))
    return place[groups[len(other) :]]


def _between(table: pd.DataFrame, first: str, last: str) -> pd.DataFrame:
    urls = table["url"].array
    return table.iloc[bisect_left(urls, first) : bisect_right(urls, last)]


def _lists(table: pd.DataFrame, columns: list[str]) -> dict[str, list[Any]]:
    return {column: table[column].tolist() for column in columns}
