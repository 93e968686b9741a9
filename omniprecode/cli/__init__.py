"""The ``omniprecode`` command. Each subcommand imports what it needs, so that help is instant.

A command's docstring is its ``--help`` text. There, a line that holds only a backspace keeps the
next paragraph from being wrapped.
"""

# A raw docstring cannot hold that backspace.
# ruff: noqa: D301

import logging
import sys
from typing import Annotated

import typer
from typer import Option

from .. import __version__
from ..core.errors import InputError
from ..core.garbage import collect_garbage_rarely
from ..core.messages import log
from .study_commands import init, plot, run, schema
from .weight_commands import build, design, explain, verify

# So that a size such as -3x4 reaches the size parser, which says what is wrong with it.
_SIZE_FIRST = {"ignore_unknown_options": True}

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
app.command()(run)
app.command(context_settings=_SIZE_FIRST)(build)
app.command(context_settings=_SIZE_FIRST)(explain)
app.command(context_settings=_SIZE_FIRST)(design)
app.command()(verify)
app.command()(plot)
app.command()(init)
app.command()(schema)


@app.callback(invoke_without_command=True)
def _overview(
    context: typer.Context,
    version: Annotated[bool, Option("--version", help="Print the version.")] = False,
) -> None:
    """Omnidirectional precoding for massive MIMO with Golay complementary arrays.

    \b
    Examples:
      omniprecode init beampattern
      omniprecode run beampattern.yaml --set sizes=16x16
      omniprecode explain 18x5 --count 2
      omniprecode build 9x10 -o w.mat
      omniprecode verify w.mat
    """
    if version or not context.invoked_subcommand:
        print(f"omniprecode {__version__}" if version else context.get_help())
        raise typer.Exit


def main(arguments: list[str] | None = None) -> int:
    """Run a command and give its exit status. A user's mistake is a line or two, and status 2."""
    if arguments is None:  # the process is ours
        collect_garbage_rarely()
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # a label must not break a narrow code page
    printer = logging.StreamHandler(sys.stdout)
    log.addHandler(printer)
    try:
        status = app(arguments, prog_name="omniprecode", standalone_mode=False) or 0
    except (InputError, OSError) as error:
        message = str(error)
    except MemoryError:
        message = "out of memory: use a smaller array, or fewer streams or workers"
    except typer.TyperException as error:
        message = f"{error.format_message().rstrip('.')}. See omniprecode --help."
    else:
        if status == 130:  # Typer's status after Ctrl-C
            print("Interrupted. A run resumes if you repeat its command.", file=sys.stderr)
        return status
    finally:
        log.removeHandler(printer)
    print(f"error: {message}", file=sys.stderr)
    return 2
