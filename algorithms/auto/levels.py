"""The groups of level 0, and the finer ones inside them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..graph import Indices
from ..leiden import Network, leiden
from .ensemble import Ensemble
from .evidence import weigh
from .resolution import STANDARD, Rung

TOP_RUNS = 64
FINER_RUNS = 16

HEADROOM = 4
"""A consensus on blocks of pages takes blocks that were formed at this many times its resolution, or more."""


def top_level(pages: Ensemble, resolution: float, rungs: list[Rung]) -> Indices:
    """The consensus at ``resolution``. On a large graph the runs move whole blocks, and single pages move last."""
    usable = [rung.ensemble for above, rung in zip(rungs, rungs[1:]) if above.resolution >= HEADROOM * resolution]
    blocks = usable[-1] if usable else pages
    labels = blocks.consensus(resolution, TOP_RUNS)
    if blocks is pages:
        return labels
    return leiden(pages.network, resolution, start=labels, passes=1, pulse=pages.pulse)


def finer_level(pages: Ensemble, parents: Indices) -> Indices:
    """Split each group as a graph of its own, where that shortens its description at the full cost.

    Pages of the groups that stay whole, and those with a negative parent, get the label -1.
    """
    inner = _inside(pages.network, parents)
    if not len(inner.neighbours):
        return np.full(inner.size, -1)
    part = parents + 1
    labels = replace(pages, network=_as_separate_graphs(inner, part)).consensus(STANDARD, FINER_RUNS)
    part_of = np.zeros(labels.max() + 1, np.int64)
    part_of[labels] = part
    saving, cost = weigh(inner.contract(labels), np.bincount(labels).astype(np.float64), part_of)
    return np.where((saving > cost)[part], labels, -1)


def _inside(network: Network, labels: Indices) -> Network:
    """The network of the edges that stay inside a group."""
    tails = network.tails
    kept = np.flatnonzero((labels[tails] == labels[network.neighbours]) & (labels >= 0)[tails])
    weights = network.weights[kept]
    volumes = np.bincount(tails[kept], weights, network.size)
    return Network(np.searchsorted(kept, network.starts), network.neighbours[kept], weights, volumes)


def _as_separate_graphs(network: Network, part: Indices) -> Network:
    """Scale the volumes so that one run weighs each part's edges against that part's own total.

    Leiden charges a pair v·w / Σv. With v scaled by c / √T in a part of volume T, and c = Σ√T, that is v·w / T.
    """
    roots = np.sqrt(np.bincount(part, network.volumes))
    scale = np.divide(roots.sum(), roots, out=np.zeros(len(roots)), where=roots > 0)
    return network._replace(volumes=network.volumes * scale[part])
