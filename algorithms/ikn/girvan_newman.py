"""The pieces that Girvan and Newman's method cuts a small graph into.

See their "Community structure in social and biological networks".
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import csgraph

from ..graph import Floats, Indices
from ..kernels import kernel
from ..method import Progress, split_by_label
from .network import Network

MAX_EDGES = 2_500
"""The most edges in a graph. The method takes about edges² × vertices steps."""


def pieces(network: Network, progress: Progress) -> list[Indices]:
    """Remove the edge on most shortest paths, again and again, and list the pieces that the graph falls into.

    Weights play no part. Single vertices are left out, and pieces of three or fewer stay whole.
    """
    whole = network.matrix()
    waiting = split_by_label(network.components(), 4)
    found: list[Indices] = []
    while waiting:
        vertices = waiting.pop()
        piece, count = whole[vertices][:, vertices], 1
        while count == 1:
            progress("Removing edges by betweenness", len(found), None)
            loads = _betweenness(piece.indptr.astype(np.int64), piece.indices.astype(np.int64))
            edge = loads.round(6).argmax()
            tail, head = np.searchsorted(piece.indptr, edge, "right") - 1, piece.indices[edge]
            piece[[tail, head], [head, tail]] = 0
            piece.eliminate_zeros()
            count, labels = csgraph.connected_components(piece, connection="strong")
        found += [vertices[part] for part in split_by_label(labels, 2)]
        waiting += [vertices[part] for part in split_by_label(labels, 4)]
    return found


@kernel
def _betweenness(starts: Indices, neighbours: Indices) -> Floats:
    """For each edge, in each direction, its share of all shortest paths (Brandes's algorithm)."""
    size = len(starts) - 1
    loads, queue = np.zeros(len(neighbours)), np.empty(size, np.int64)
    for source in range(size):
        distances, paths, beyond = np.zeros(size), np.zeros(size), np.zeros(size)
        queue[0], distances[source], paths[source] = source, 1, 1
        done, reached = 0, 1
        while done < reached:
            vertex = queue[done]
            done += 1
            for edge in range(starts[vertex], starts[vertex + 1]):
                other = neighbours[edge]
                if distances[other] == 0:
                    queue[reached], distances[other] = other, distances[vertex] + 1
                    reached += 1
                if distances[other] == distances[vertex] + 1:
                    paths[other] += paths[vertex]
        for vertex in queue[:reached][::-1]:
            for edge in range(starts[vertex], starts[vertex + 1]):
                other = neighbours[edge]
                if distances[other] == distances[vertex] + 1:
                    share = paths[vertex] / paths[other] * (1 + beyond[other])
                    loads[edge] += share
                    beyond[vertex] += share
    return loads
