"""Files as users bring them, recognised by their content: tables, graph files, web archives and lists of URLs."""

from .graph import read_graph
from .reading import Reading
from .reports import FileReport
from .url_lists import read_url_list

__all__ = ["FileReport", "Reading", "read_graph", "read_url_list"]
