"""The progress callback, for the folders that may import only `etl`."""

from ..algorithms.method import Progress as Progress
from ..algorithms.method import no_progress as no_progress
