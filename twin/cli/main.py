"""Assembles the `twin` command from its subcommands, and turns errors into exit codes."""

import errno
import os
import sys
import warnings
from typing import Annotated

import typer

from twin.cli import (
    bench,
    bound,
    check,
    compare,
    coverage,
    export,
    generate,
    import_,
    init,
    replay,
    report,
    run,
    schedulers,
    schema,
    site,
    validate,
    verify,
)
from twin.cli.output import EXIT_BAD_INPUT, EXIT_INTERRUPTED
from twin.cli.streams import prepare_streams
from twin.errors import InputError, was_raised_by_scheduler
from twin.interrupt import exit_without_waiting, sigterm_as_ctrl_c
from twin.invocation import command_line
from twin.version import __version__

_REMEDY_BY_ERRNO = {
    **dict.fromkeys([errno.ENOSPC, errno.EDQUOT], "Free some space, or write to another disk."),
    errno.EROFS: "Write to another disk.",
    errno.EISDIR: "Move that folder, or name another place.",
    errno.ENAMETOOLONG: "Give a shorter name.",
}

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
# The help lists the commands in this order.
for command in (
    run.run,
    replay.replay,
    compare.compare,
    bench.bench,
    check.check,
    verify.verify,
    bound.bound,
    coverage.coverage,
    site.site,
    report.report,
    export.export,
    validate.validate,
    generate.generate,
    import_.import_,
    init.init,
    schedulers.schedulers,
    schema.schema,
):
    app.command(command.__name__.rstrip("_"))(command)


def _print_version(is_requested: bool) -> None:
    if is_requested:
        print(f"twin {__version__}")
        raise typer.Exit


@app.callback()
def _twin(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """A digital twin of a passive surveillance system, for building and judging schedulers.

    A scheduler is judged by Θ, the sum of its tasks' shortfalls from their goals. Lower is better.

    Exit codes: 0 done, 1 a check failed, 2 bad input, 130 interrupted.
    """


def main() -> None:
    """Run the command that `sys.argv` names, and exit with its code."""
    # Nothing here multiplies large matrices, and idle BLAS threads would only steal cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    prepare_streams()
    warnings.showwarning = _show_warning
    try:
        with sigterm_as_ctrl_c(), command_line(sys.argv[1:]):
            app(prog_name="twin")
    except (InputError, OSError) as error:
        if was_raised_by_scheduler(
            error
        ):  # The scheduler ran in this process, so show its traceback.
            raise
        _show_error(error)
        sys.exit(EXIT_BAD_INPUT)
    except (KeyboardInterrupt, SystemExit) as ending:
        if isinstance(ending, SystemExit) and ending.code != EXIT_INTERRUPTED:
            raise
        # A solver may still be running in another thread, and a normal exit would wait for it.
        exit_without_waiting(EXIT_INTERRUPTED)
        sys.exit(EXIT_INTERRUPTED)


def _show_warning(message: object, *args: object, **kwargs: object) -> None:
    """Print a Python warning as the twin's are printed, without its file and line."""
    from twin.report.terminal.console import warn

    warn(str(message))


def _show_error(error: InputError | OSError) -> None:
    from twin.report.terminal.console import show_error

    if isinstance(error, InputError):
        show_error(str(error))
    else:
        prefix = f"{error.filename}: " if error.filename else ""
        remedy = _REMEDY_BY_ERRNO.get(
            error.errno or 0, "Check the path, permissions and free space."
        )
        show_error(f"{prefix}{error.strerror or error}. {remedy}")
