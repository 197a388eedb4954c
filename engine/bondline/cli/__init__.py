"""The `bondline` command.

Each public module here holds one subcommand, as `command`. They import heavy libraries inside
their functions, so that `--help` answers at once.
"""

import io
import pkgutil
import sys
import warnings
from functools import partial
from importlib import import_module
from typing import Any

import click

from bondline.errors import InputError
from bondline.version import __version__


class _BadInput(click.ClickException):
    exit_code = 2


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors == "strict":
            sys.stdout.reconfigure(errors="backslashreplace")  # A code page may lack a letter.
        with warnings.catch_warnings():
            warnings.showwarning = partial(_show_once, set())
            try:
                return super().invoke(ctx)
            except InputError as error:
                raise _BadInput(str(error)) from error
            except BrokenPipeError:
                raise  # Click ends quietly when the reader of a pipe leaves.
            except OSError as error:
                raise click.ClickException(str(error)) from error


def _show_once(shown: set[str], message: Warning | str, *_: Any, **__: Any) -> None:
    if str(message) not in shown:
        shown.add(str(message))
        click.echo(f"Warning: {message}", err=True)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="bondline")
def main() -> None:
    """Parametric studies of beams strengthened with a bonded plate."""


for _module in pkgutil.iter_modules(__path__):
    if not _module.name.startswith("_"):
        main.add_command(import_module(f"{__name__}.{_module.name}").command, _module.name)
