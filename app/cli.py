"""The `meetpass` command."""

import sys
from typing import Annotated

import typer

from app.commands import check, exports, gtfs, imports, keys, parts, run, serve
from app.warm import find_cache
from meetpass.problems import BadInput

cli = typer.Typer(name="meetpass", no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for command in (run.run, serve.serve, parts.api, parts.worker, parts.scheduler, parts.migrate, parts.warm_up):
    cli.command()(command)
cli.command()(check.check)
cli.command()(parts.health)
cli.add_typer(keys.app, name="keys")
imports.app.command()(gtfs.gtfs)
cli.add_typer(imports.app, name="import")
cli.command()(exports.export)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(version("meetpass"))
        raise typer.Exit


@cli.callback()
def about(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Capacity planning for single-track railways."""


def main() -> None:
    find_cache()
    try:
        cli()
    except BadInput as error:
        print(error, file=sys.stderr)
        sys.exit(2)
