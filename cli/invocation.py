"""Which store this process works on, and how the user can call us again on the same one."""

from __future__ import annotations

import os
import shlex
import shutil
import sys
from pathlib import Path

_DEMO_FOLDER = "demo-store"


def use_demo_store() -> None:
    """Point this process at the demo's own local server, away from the user's data."""
    from ..server import default_home

    if not _on_demo_store():
        os.environ["WEBCOMM_HOME"] = str(default_home() / _DEMO_FOLDER)
    os.environ.pop("NEO4J_URI", None)


def command_line(arguments: str) -> str:
    """A command for the user to type, which works also where `webcomm` is not on the PATH."""
    program = Path(sys.argv[0])
    elsewhere = program.stem == "webcomm" and not shutil.which("webcomm")
    return f"{shlex.quote(str(program)) if elsewhere else 'webcomm'}{' --demo' if _on_demo_store() else ''} {arguments}"


def _on_demo_store() -> bool:
    return Path(os.environ.get("WEBCOMM_HOME", "")).name == _DEMO_FOLDER
