"""IKN-communities (Ino, Kudo and Nakamura, "Partitioning of Web Graphs by Community Topology")."""

from .hierarchy import METHOD

__all__ = ["METHOD"]
