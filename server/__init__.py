"""The local Neo4j, which needs no set-up, and the plugin that brings the methods to Cypher."""

from .errors import ServerError
from .folders import default_home
from .local import LocalServer, Running

__all__ = ["LocalServer", "Running", "ServerError", "default_home"]
