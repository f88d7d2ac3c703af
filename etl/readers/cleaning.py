"""From a raw table to a batch. Each distinct cell of a column is read once, so large tables are cheap."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ..batch import Batch
from . import values
from .identity import Identity
from .inputs import Input
from .reports import EXAMPLES_KEPT, BadRow, quoted, reject_many, remark, skip

_BLANKS = " \t\n\r\x00\xa0\u200b\u3000\ufeff"
_NOFOLLOW = {
    "nofollow": values.nofollow,
    "follow": values.not_followed,
    "rel": values.unendorsed,
    "ugc": values.flag,
    "sponsored": values.flag,
}


def clean(table: pa.Table, input: Input, identity: Identity) -> Batch:
    """Key the ids of ``table`` and read its cells. What is left out is counted in the input's report."""
    rows = Rows(table, input)
    return _links(rows, identity) if "source" in rows else _pages(rows, identity)


class Rows:
    """A raw table with its cells trimmed, and which of its rows still count."""

    def __init__(self, table: pa.Table, input: Input) -> None:
        fields = [field for field in table.column_names if field != "line"]
        self.cells = {field: pc.utf8_trim(table[field], _BLANKS) for field in fields}
        self.lines = table["line"].to_numpy()
        self.kept = np.logical_or.reduce([pc.binary_length(cells).to_numpy() > 0 for cells in self.cells.values()])
        self.report, self.decimal_comma = input.report, input.decimal_comma

    def __contains__(self, field: str) -> bool:
        return field in self.cells

    def read(self, field: str, parse: Callable[[str], Any], kind: pa.DataType, needed: bool = False) -> pa.Array:
        """A column's values. A cell that cannot be read is noted, and costs its row if it is ``needed``."""
        codes, distinct = _encode(self.cells[field])
        parsed, failed = [None] * len(distinct), np.zeros(len(distinct), bool)
        for place, cell in enumerate(distinct):
            try:
                parsed[place] = parse(cell)
            except ValueError:
                failed[place] = True
        unread = failed[codes] & self.kept
        if needed:
            self.reject(unread, lambda row: f"the {field} {quoted(distinct[codes[row]])} is not a number of 0 or more")
        elif unread.any():
            row = unread.argmax()
            where = f"{self.report.unit} {self.lines[row]}: {quoted(distinct[codes[row]])}"
            remark(self.report, f"Left out the {field} of {unread.sum():,} rows, which is unreadable ({where}).")
        return pa.array(parsed, kind).take(codes)

    def holds(self, field: str, test: Callable[[str], bool | None]) -> np.ndarray:
        """For each row, whether the table has ``field`` and its cell passes ``test``."""
        if field not in self:
            return np.zeros(len(self.kept), bool)
        return np.asarray(self.read(field, test, pa.bool_()).fill_null(False))

    def keyed(self, fields: list[str], identity: Identity) -> list[pd.Categorical]:
        """The pages that the ids in ``fields`` name. A row with an id that names none is rejected."""
        codes, ids = _encode(pa.chunked_array([chunk for field in fields for chunk in self.cells[field].chunks]))
        keys = pa.array(identity.keys(ids, aliased="source" in self), pa.string()).dictionary_encode()
        places = np.split(keys.indices.fill_null(-1).to_numpy()[codes], len(fields))

        def fault(field: str, row: int) -> str:
            id = self.cells[field][row].as_py()
            return f"the {field} {identity.fault(id)}" if id else f"has no {field}"

        for field, place in zip(fields, places, strict=True):
            self.reject(place < 0, partial(fault, field))
        kind = pd.CategoricalDtype(pd.Index(keys.dictionary, dtype="str"))
        return [pd.Categorical.from_codes(place, dtype=kind) for place in places]

    def skip(self, rows: np.ndarray, cause: str) -> None:
        """Leave out sound rows."""
        skip(self.report, cause, int((rows & self.kept).sum()))
        self.kept &= ~rows

    def reject(self, rows: np.ndarray, cause: Callable[[int], str]) -> None:
        """Leave out bad rows."""
        bad = np.flatnonzero(rows & self.kept)
        reject_many(self.report, len(bad), [BadRow(int(self.lines[i]), cause(int(i))) for i in bad[:EXAMPLES_KEPT]])
        self.kept &= ~rows

    def frame(self, columns: dict[str, Any]) -> pd.DataFrame:
        """The rows of ``columns`` that are kept."""
        frame = pd.DataFrame(
            {
                name: pd.arrays.ArrowExtensionArray(column) if isinstance(column, pa.Array) else column
                for name, column in columns.items()
            }
        )
        return frame if self.kept.all() else frame[self.kept].reset_index(drop=True)


def _encode(cells: pa.ChunkedArray) -> tuple[np.ndarray, list[str]]:
    encoded = cells.dictionary_encode()
    codes = np.concatenate([chunk.indices.to_numpy() for chunk in encoded.chunks])
    return codes, encoded.chunks[-1].dictionary.to_pylist()


def _links(rows: Rows, identity: Identity) -> Batch:
    rows.skip(rows.holds("resource", lambda cell: not values.is_hyperlink(cell)), "not a hyperlink")
    mentions = rows.holds("mention", values.flag) | rows.holds("type", lambda cell: cell.lower() == "mention")
    rows.skip(mentions, "a mention without a link")
    source, target = rows.keyed(["source", "target"], identity)
    columns: dict[str, Any] = {"source": source, "target": target}
    if "count" in rows:
        columns["count"] = _counts(rows)
    if anchors := [rows.read(field, values.text, pa.string()) for field in ("anchor", "alt") if field in rows]:
        columns["anchor"] = pc.coalesce(*anchors)
    if (nofollow := _nofollow(rows)) is not None:
        columns["nofollow"] = nofollow
    if "position" in rows:
        columns["position"] = rows.read("position", values.position, pa.string())
    rows.report.rows += int(rows.kept.sum())

    links, pages = rows.frame(columns), None
    undirected = rows.holds("type", lambda cell: cell.lower() in ("undirected", "mutual"))[rows.kept]
    if undirected.any():
        back = links[undirected].rename(columns={"source": "target", "target": "source"})
        links = pd.concat([links, back], ignore_index=True)
    if "source_title" in rows:
        titled = rows.frame({"url": source, "title": rows.read("source_title", values.text, pa.string())})
        pages = titled.dropna().drop_duplicates("url")
    return Batch(links=links, pages=pages)


def _counts(rows: Rows) -> np.ndarray:
    parse = partial(values.number, decimal_comma=rows.decimal_comma)
    counts = rows.read("count", parse, pa.float64(), needed=True).fill_null(1).to_numpy()
    rows.skip(counts == 0, "a count of 0")
    grouped = np.flatnonzero(rows.holds("count", values.may_be_fraction) & (counts >= 1000) & rows.kept)
    if len(grouped):
        row = int(grouped[0])
        cell = rows.cells["count"][row].as_py()
        remark(rows.report, f"Counts such as {cell} ({rows.report.unit} {rows.lines[row]}) were read as thousands.")
    return counts


def _nofollow(rows: Rows) -> pa.Array | None:
    """True where any column says so; null where none says anything."""
    votes = [rows.read(field, parse, pa.bool_()) for field, parse in _NOFOLLOW.items() if field in rows]
    if (typed := rows.holds("type", values.unendorsed)).any():
        votes.append(pa.array(typed))
    return pc.max_element_wise(*(vote.cast(pa.int8()) for vote in votes)).cast(pa.bool_()) if votes else None


def _pages(rows: Rows, identity: Identity) -> Batch:
    if "reversed_host" in rows:
        hosts = rows.read("reversed_host", lambda host: ".".join(reversed(host.split("."))), pa.string())
        rows.cells["url"] = pa.chunked_array([hosts])
    columns: dict[str, Any] = {"url": rows.keyed(["url"], identity)[0]}
    for field in ("title", "text"):
        if field in rows:
            columns[field] = rows.read(field, values.text, pa.string())
    for field in ("status", "rank"):
        if field in rows:
            columns[field] = rows.read(field, values.whole_number, pa.int64())
    rows.report.rows += int(rows.kept.sum())
    pages = rows.frame(columns)
    if "id" in rows:
        ids = rows.cells["id"].filter(rows.kept).to_pylist()
        identity.aliases.update(pair for pair in zip(ids, pages["url"].tolist(), strict=True) if pair[0])
    return Batch(pages=pages)
