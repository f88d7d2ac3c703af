"""`webcomm report`: a saved result as one HTML file."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from .options import Run, SavedMethod, TopicName
from .output import note, open_store


def report(
    topic: TopicName,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", dir_okay=False, help="The HTML file to write.")
    ],
    method: SavedMethod = None,
    run: Run = None,
) -> None:
    """Write a topic's communities as one HTML file that works offline."""
    from ..report import write_report

    with open_store() as store:
        result = store.show(topic, method, run=run)
    note(f"Wrote {write_report(result, output, title=topic)}")
