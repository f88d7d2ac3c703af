"""Graph in, communities out. Nothing here reads or writes anything."""

from .errors import GraphError, ParameterError
from .graph import LinkGraph
from .registry import detect, methods
from .result import Community, Result

__all__ = ["Community", "GraphError", "LinkGraph", "ParameterError", "Result", "detect", "methods"]
