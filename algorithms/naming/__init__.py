"""Labels and warnings for communities."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..graph import LinkGraph
from ..method import Group, Progress
from ..result import Membership


class Description(NamedTuple):
    """A community's label, and its flag with the reason for it."""

    label: str
    flag: str | None = None
    reason: str | None = None


def describe(
    graph: LinkGraph, groups: Sequence[Group], memberships: Sequence[Membership], progress: Progress
) -> list[Description]:
    """Name each group after its best authority."""
    return [Description(str(graph.pages[membership.positions[0]])) for membership in memberships]
