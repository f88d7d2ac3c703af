"""Pulls a topic from the store as a `LinkGraph`."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from ...algorithms import LinkGraph
from ...algorithms.graph import Indices
from ...algorithms.method import Progress
from ..database import Database
from .base_set import BaseSet, base_set
from .topic import Topic
from .window import Window

ANCHORS_A_PAGE = 8


@dataclass(frozen=True)
class Subgraph:
    """A topic's graph, the URLs behind it (more than its pages, if sites are merged), and advice for the user."""

    graph: LinkGraph
    urls: list[str]
    notes: tuple[str, ...]

    @property
    def roots(self) -> dict[str, int]:
        """Each root's rank."""
        ranks = self.graph.root_ranks
        return {} if ranks is None else dict(zip(self.graph.pages[ranks > 0], ranks[ranks > 0].tolist(), strict=True))


def pull(database: Database, topic: Topic, progress: Progress) -> Subgraph:
    """Read the topic's base set, in one transaction that cannot write."""
    found = database.transaction(lambda tx: base_set(Window(tx, topic, progress), topic), write=False)
    return _subgraph(found, topic)


def _subgraph(found: BaseSet, topic: Topic) -> Subgraph:
    pages, links, notes = found.pages, found.links, list(found.notes)
    urls, titles, sites = (pages[column].to_numpy() for column in ("url", "title", "site"))
    site_codes = pd.factorize(sites)[0]
    stands_for = _site_pages(urls, site_codes) if topic.merge_sites else np.arange(len(pages))
    shown, vertex = np.unique(stands_for, return_inverse=True)

    sources, targets = (pages.index.get_indexer(links[end]) for end in ("source", "target"))
    kept = site_codes[sources] != site_codes[targets]
    if topic.keep_site_links and not topic.merge_sites:
        kept[:] = True
    elif kept.sum() < 0.05 * len(kept) and not topic.merge_sites:
        notes.append(
            f"{(~kept).sum():,} of {len(kept):,} links stay within one site, and were dropped. "
            "To study a single site, add the topic with --keep-site-links."
        )
    sources, targets, names = vertex[sources[kept]], vertex[targets[kept]], urls[shown]
    counts = sparse.coo_array((links["count"].to_numpy()[kept], (sources, targets)), shape=(len(shown), len(shown)))

    def vertices(ids: Indices) -> Indices:
        places = pages.index.get_indexer(ids)
        return vertex[places[places >= 0]]

    titled = titles[shown] != ""
    matches = None
    if found.matching is not None:
        matches = dict.fromkeys(names[titled], False) | dict.fromkeys(names[vertices(found.matching)], True)
    graph = LinkGraph.from_scipy(counts, names).annotate(
        roots=names[vertices(found.roots)] if len(found.roots) else None,
        titles=dict(zip(names[titled], titles[shown][titled], strict=True)) or None,
        anchors=_anchors(names, targets, links["anchor"].to_numpy()[kept]) or None,
        sites=dict(zip(names, sites[shown], strict=True)),
        matches=matches,
    )
    return Subgraph(graph, urls.tolist(), tuple(notes))


def _site_pages(urls: np.ndarray, site_codes: Indices) -> Indices:
    """For each page, the page that stands for its site: the one with the shortest URL."""
    best: dict[int, int] = {}
    for page in sorted(range(len(urls)), key=lambda page: (len(urls[page]), urls[page])):
        best.setdefault(site_codes[page], page)
    return np.array([best[site] for site in site_codes], np.int64)


def _anchors(names: np.ndarray, targets: Indices, anchors: np.ndarray) -> dict[str, str]:
    """Each page's most used anchors, one a line."""
    worded = anchors != ""
    uses = pd.DataFrame({"page": targets[worded], "anchor": anchors[worded]}).value_counts().reset_index()
    best = uses.sort_values(["count", "anchor"], ascending=[False, True]).groupby("page").head(ANCHORS_A_PAGE)
    lines: dict[str, list[str]] = {}
    for page, anchor in zip(best["page"].tolist(), best["anchor"].tolist(), strict=True):
        lines.setdefault(names[page], []).append(str(anchor))
    return {url: "\n".join(texts) for url, texts in lines.items()}
