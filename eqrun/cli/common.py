"""What the commands share: options, and turning errors into messages and exit codes."""

import errno
import sys
from collections.abc import Callable
from typing import Any

import click

from eqrun.cli.messages import complain as complain
from eqrun.cli.messages import printable as printable
from eqrun.errors import CaseError, EqrunError
from eqrun.methods.catalogue import VARIANTS

INTERNAL_ERROR, INTERRUPTED = 70, 130
_MOST_FAULTS = 100
Decorator = Callable[[Any], Any]


def _remember(context: click.Context, option: click.Parameter, given: bool) -> None:
    context.meta[str(option.name)] = given or context.meta.get(str(option.name), False)


def _shared_flag(name: str, help: str) -> Decorator:
    """A flag that the code which all commands share acts on, so that no command has to pass it on."""
    return click.option(name, is_flag=True, expose_value=False, callback=_remember, help=help)


debug_option = _shared_flag("--debug", "Show tracebacks and every warning.")
force_option = _shared_flag("--force", "Also replace files that were edited, or that this command did not write.")


def is_forced() -> bool:
    return bool(click.get_current_context().meta.get("force"))


class Command(click.Command):
    """Reports errors in the user's terms. A traceback takes --debug."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        debug_option(self)

    def invoke(self, ctx: click.Context) -> None:
        try:
            super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit, BrokenPipeError):
            raise
        except (Exception, KeyboardInterrupt) as error:
            if ctx.meta.get("debug"):
                sys.excepthook(type(error), error, error.__traceback__)
            ctx.exit(_report(error))


def _report(error: BaseException) -> int:
    if isinstance(error, CaseError):
        messages = [str(fault) for fault in error.faults]
        more = len(messages) - _MOST_FAULTS
        complain("error", messages[:_MOST_FAULTS] + ([f"and {more} more"] if more > 0 else []))
    elif isinstance(error, EqrunError):
        complain("error", [str(error)])
    elif isinstance(error, KeyboardInterrupt):
        complain("error", ["interrupted"])
        return INTERRUPTED
    elif isinstance(error, MemoryError):
        complain("error", ["out of memory; try a smaller case or --method benders"])
    elif isinstance(error, OSError) and error.errno == errno.ENOSPC:
        complain("error", [f"cannot write to {error.filename or 'standard output'}: {error.strerror}"])
    else:
        complain("error", [f"a bug in eqrun: {type(error).__name__}: {error}. Run again with --debug for a traceback"])
        return INTERNAL_ERROR
    return error.exit_code if isinstance(error, EqrunError) else EqrunError.exit_code


def together(*decorators: Decorator) -> Decorator:
    def decorate(function: Any) -> Any:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


_set_option = click.option(
    "--set", "assignments", multiple=True, metavar="PATH=VALUE", help="Override a field; * matches any name."
)
case_argument = together(click.argument("case_file", metavar="CASE"), _set_option)
competition_option = click.option(
    "--competition", type=click.Choice(["perfect", "cournot", "monopoly"]), help="Override all conduct."
)
_POSITIVE = click.FloatRange(min=0, min_open=True)
method_options = together(
    click.option("--method", type=click.Choice(list(VARIANTS)), default="direct", show_default=True),
    click.option(
        "--variant", metavar="NAME", help="; ".join(f"{name}: {', '.join(kinds)}" for name, kinds in VARIANTS.items())
    ),
    click.option("--solver", metavar="NAME", help="piqp, highs, mcp or cvxpy:NAME."),
    click.option(
        "--tol",
        type=_POSITIVE,
        metavar="X",
        help="Of the certificate.  [default: 1e-6 direct and dw routes, else 1e-4]",
    ),
    click.option("--max-iterations", type=click.IntRange(min=1), metavar="N", help="Stop after N iterations."),
    click.option("--time-limit", type=_POSITIVE, metavar="S", help="Stop after S seconds of solving."),
    click.option("--workers", type=click.IntRange(min=1), metavar="N", help="Processes.  [default: by size]"),
    click.option("--cluster", metavar="ADDRESS", help="A Dask scheduler to run on; needs eqrun[cluster]."),
)
quiet_option = click.option("--quiet", "-q", is_flag=True, help="Print only warnings and errors.")
json_option = click.option("--json", "as_json", is_flag=True, help="Print the summary alone, as JSON.")


def output_options(default: str) -> Decorator:
    return together(
        click.option("--output", "-o", metavar="DIR", help=f"Where the tables go.  [default: {default}]"),
        click.option("--format", type=click.Choice(["csv", "parquet", "xlsx"]), default="csv", show_default=True),
        force_option,
        quiet_option,
        json_option,
    )
