"""Labels and warnings for communities."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..graph import LinkGraph
from ..method import Group, Progress
from ..result import Membership
from .drift import off_topic
from .farms import link_farms
from .labels import label_groups


class Description(NamedTuple):
    """A community's label, and its flag with the reason for it."""

    label: str
    flag: str | None = None
    reason: str | None = None


def describe(
    graph: LinkGraph, groups: Sequence[Group], memberships: Sequence[Membership], progress: Progress
) -> list[Description]:
    """Label each group, differently from all others of its level, and flag those that a reader should doubt."""
    if not groups:
        return []
    labels = label_groups(graph, memberships, [group.level for group in groups], progress)
    descriptions = [Description(label) for label in labels]
    members = [membership.positions for membership in memberships]
    for flag, find in (("off-topic", off_topic), ("link-farm", link_farms)):  # The later flag wins.
        for place, reason in find(graph, members).items():
            descriptions[place] = Description(labels[place], flag, reason)
    return descriptions
