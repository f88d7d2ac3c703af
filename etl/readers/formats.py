"""Recognise a file by its content. Its name plays no part."""

from __future__ import annotations

from . import delimited
from .inputs import Input, Request
from .sources import Source


def recognise(source: Source, request: Request) -> list[Input]:
    return [delimited.recognise(source, request)]
