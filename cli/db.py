"""`webcomm db`: the local Neo4j."""

from __future__ import annotations

import json
import os
import shlex
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from .output import note, progress_display

if TYPE_CHECKING:
    from ..server import LocalServer, Running

app = typer.Typer(help="Start, stop and find the local Neo4j.", no_args_is_help=True)

Home = Annotated[
    Path | None,
    typer.Option("--home", metavar="DIR", help="The server's folder, in place of WEBCOMM_HOME or the default."),
]
StatusFormat = Annotated[Literal["table", "json"], typer.Option("--format", help="How to print the connection.")]


@app.command()
def start(home: Home = None, format: StatusFormat = "table") -> None:
    """Start the local Neo4j, which is downloaded the first time, and print how to connect."""
    server = _server(home)
    with progress_display() as progress:
        running = server.start(progress)
    _print_status(server, running, format)
    note(f"Neo4j stays up until you run `{_command('stop', home)}`.")


@app.command()
def stop(home: Home = None) -> None:
    """Stop the local Neo4j. Its data stay."""
    note("Stopped the local Neo4j." if _server(home).stop() else "The local Neo4j is not running.")


@app.command()
def status(home: Home = None, format: StatusFormat = "table") -> None:
    """Print how to connect to the local Neo4j, and the address of Neo4j Browser."""
    server = _server(home)
    _print_status(server, server.status(), format)


@app.command()
def plugin(
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="Your server's plugins folder.")],
) -> None:
    """Build the plugin for a Neo4j of your own, and print the lines to add to its neo4j.conf."""
    from ..server.config import conf_text
    from ..server.plugin import install_plugin, plugin_settings
    from ..server.releases import choose_release

    release = choose_release()
    with progress_display() as progress:
        jar = install_plugin(output, release, release.jars(progress), progress)
    note(f"Wrote {jar}. It belongs in your server's plugins folder. Add this to neo4j.conf, and restart Neo4j:")
    typer.echo(conf_text(plugin_settings()), nl=False)
    note("If neo4j.conf sets dbms.security.procedures.allowlist, add webcomm.* to it.")


def _server(home: Path | None) -> LocalServer:
    from ..server import LocalServer

    if os.environ.get("NEO4J_URI"):
        note("NEO4J_URI is set, so other commands use that server. This one is about the local server.")
    return LocalServer(home)


def _command(verb: str, home: Path | None) -> str:
    return shlex.join(["webcomm", "db", verb, *(["--home", str(home)] if home else [])])


def _print_status(server: LocalServer, running: Running | None, format: str) -> None:
    from ..server import default_home

    if format == "json":
        facts = {name: value for name, value in asdict(running).items() if name != "fresh"} if running else {}
        typer.echo(json.dumps({"running": bool(running), "home": str(server.home), **facts}, indent=2))
    elif running:
        typer.echo(
            f"Neo4j {running.version} is running (process {running.pid}).\n"
            f"  Connect   {running.uri}\n"
            f"  Username  {running.username}\n"
            f"  Password  {running.password}\n"
            f"  Browser   {running.browser_url}\n"
            f"  Data      {server.home}"
        )
    else:
        command = _command("start", None if server.home == default_home() else server.home)
        typer.echo(f"The local Neo4j is not running. Start it with `{command}`.\n  Data      {server.home}")
