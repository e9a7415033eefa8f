"""The `fe-plugin` command. Commands import what they need when they run, so that `--help` is quick."""

import os
import sys

from fe_io.errors import FileError
from fe_plugin.cli.console import remark
from fe_plugin.core.errors import InputError

_INTERRUPTED = 130  # the status that Typer gives Ctrl-C


def main() -> None:
    """Exit with 0 when done, 2 when the input is wrong, and 1 for anything else."""
    arguments = [argument for argument in sys.argv[1:] if argument != "--debug"]
    debug = len(arguments) < len(sys.argv) - 1
    for stream in sys.stdout, sys.stderr:
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    # The solver runs BLAS on one thread; saying so before NumPy loads saves starting the others.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        from fe_plugin.cli.commands import app

        app(arguments, prog_name="fe-plugin")
    except Exception as error:
        wrong_input = isinstance(error, InputError | FileError)
        if debug:
            sys.excepthook(type(error), error, error.__traceback__)
        remark("error", error if wrong_input else _describe(error))
        sys.exit(2 if wrong_input else 1)
    except (KeyboardInterrupt, SystemExit) as stop:
        if isinstance(stop, SystemExit) and stop.code != _INTERRUPTED:
            raise
        print("Interrupted. Results that were finished are whole.", file=sys.stderr)
        sys.exit(1)


def _describe(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "Out of memory. Ask for fewer modes, or use a coarser mesh."
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}. Earlier results are whole." if error.filename else str(error)
    return f"{type(error).__name__}: {error}\nThis is a fault in fe-plugin. Run again with --debug for the details."
