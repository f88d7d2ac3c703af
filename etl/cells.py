"""Keep text from becoming a formula when a spreadsheet opens a CSV file."""

from __future__ import annotations

import re
from typing import Any

import pandas as pd

# A spreadsheet skips leading blanks, and takes the full-width signs for the plain ones. Text that looks guarded
# already gets one more apostrophe, so that `unguard` always gives it back.
_FORMULA = re.compile(r"'*(?:[\t\r]|[\s\x00-\x1f]*[=+\-@＝＋－＠])").match


def safe_frame(frame: pd.DataFrame) -> pd.DataFrame:
    """A copy in which an apostrophe stands before each text or column name that would start a formula."""
    safe = frame.rename(columns=_guard)
    for place, dtype in enumerate(frame.dtypes):
        if dtype.kind in "OU":
            safe.isetitem(place, frame.iloc[:, place].astype(object).map(_guard).to_numpy(object))
    return safe


def unguard(text: str) -> str:
    """The text of a cell before `safe_frame` guarded it."""
    return text[1:] if text.startswith("'") and _FORMULA(text) else text


def _guard(value: Any) -> Any:
    return "'" + value if isinstance(value, str) and _FORMULA(value) else value
