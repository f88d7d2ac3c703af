"""The default method: communities without tuning."""

from __future__ import annotations

from ..graph import LinkGraph
from ..leiden import Network, leiden
from ..method import WEIGHTED, Group, Grouping, Method, Progress, min_size, split_by_label


def _find(graph: LinkGraph, progress: Progress, *, min_size: int, weighted: bool) -> Grouping:
    labels = leiden(Network.of(graph.undirected(weighted)), pulse=lambda: progress("Grouping pages", 0, None))
    return Grouping([Group(members) for members in split_by_label(labels, min_size)])


METHOD = Method("auto", "Communities without tuning: the default.", (min_size(3), WEIGHTED), _find)
