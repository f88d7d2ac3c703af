"""Small helpers for making graphs and reading results."""

import networkx as nx


def pages_of(community):
    return frozenset(member.url for member in community.members)


def pieces(result, level=0):
    return {pages_of(community) for community in result.level(level)}


def cliques(*sizes):
    """Separate cliques, with their pages numbered in order."""
    return nx.disjoint_union_all(map(nx.complete_graph, sizes))


def spans(*ends):
    """The sets 0 … ends[0] - 1, ends[0] … ends[1] - 1 and so on."""
    return {frozenset(range(start, end)) for start, end in zip((0, *ends), ends, strict=False)}
