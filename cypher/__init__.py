"""The schema, its migrations, the store's statements and the named queries, as `.cypher` files."""

from .loader import NamedQuery, named_queries

__all__ = ["NamedQuery", "named_queries"]
