import atexit
import gc
import importlib
import pkgutil
import sys
from typing import Annotated

import typer

from srgm_flows.cli import commands
from srgm_flows.cli.terminal import note, say
from srgm_flows.errors import SrgmError

# Pretty tracebacks print local variables, which can hold a token.
app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"max_content_width": 100, "help_option_names": ["-h", "--help"]},
)
for module in pkgutil.iter_modules(commands.__path__):
    command = importlib.import_module(f"{commands.__name__}.{module.name}").command
    app.command(module.name, short_help=command.__doc__.splitlines()[0])(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        say(f"srgm {version('srgm')}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Forecast the defects a release will still bring, from its issue tracker."""


def main() -> None:
    # Sweeping large libraries as they load, and again at exit, takes a quarter of a short command.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    try:
        app(prog_name="srgm")
    except SrgmError as error:
        note(f"error: {error}")
        sys.exit(error.exit_status)
