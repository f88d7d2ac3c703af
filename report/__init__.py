"""A result as one HTML file that works offline."""

from .document import write_report

__all__ = ["write_report"]
