"""The `twin` command."""

import os
import sys
import warnings
from typing import Annotated

import typer

from twin.cli import (
    bound,
    check,
    compare,
    coverage,
    generate,
    import_,
    init,
    replay,
    report,
    run,
    schedulers,
    schema,
    validate,
)
from twin.cli.streams import prepare_streams
from twin.errors import InputError, is_schedulers
from twin.interrupt import abandon_work_aside, stoppable
from twin.version import __version__

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    run.run,
    replay.replay,
    compare.compare,
    check.check,
    bound.bound,
    coverage.coverage,
    report.report,
    validate.validate,
    generate.generate,
    import_.import_,
    init.init,
    schedulers.schedulers,
    schema.schema,
):
    app.command(command.__name__.rstrip("_"))(command)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"twin {__version__}")
        raise typer.Exit


@app.callback()
def _twin(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """A digital twin of a passive surveillance system, for building and judging schedulers.

    Exit codes: 0 done, 1 a check failed, 2 bad input, 130 interrupted.
    """


def main() -> None:
    # Nothing here multiplies large matrices, and idle BLAS threads would only steal cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    prepare_streams()
    warnings.showwarning = _show_warning
    try:
        with stoppable():
            app(prog_name="twin")
    except (InputError, OSError) as error:
        if is_schedulers(error):  # It ran in this process, and its traceback is what is wanted.
            raise
        _complain(error)
        sys.exit(2)
    except (KeyboardInterrupt, SystemExit) as ending:
        if getattr(ending, "code", 130) != 130:
            raise
        abandon_work_aside(130)
        sys.exit(130)


def _show_warning(message: object, *args: object, **kwargs: object) -> None:
    from twin.report.terminal.console import warn

    warn(str(message))


def _complain(error: InputError | OSError) -> None:
    from twin.report.terminal.console import complain

    if isinstance(error, InputError):
        complain(str(error))
    else:
        place = f"{error.filename}: " if error.filename else ""
        complain(f"{place}{error.strerror or error}. Check the path, permissions and free space.")
