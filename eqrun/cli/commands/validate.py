"""`eqrun validate`."""

import click

from eqrun.cli import common
from eqrun.cli.reader import load_case


@click.command("validate", cls=common.Command, short_help="Check a case without solving it.")
@common.case_argument
@common.competition_option
@common.quiet_option
def command(case_file: str, assignments: tuple[str, ...], competition: str | None, quiet: bool) -> None:
    """Check CASE without solving it, and warn of likely slips. Exit 2 if it has faults."""
    case = load_case(case_file, assignments, competition)
    from eqrun.market.diagnosis.slips import likely_slips
    from eqrun.market.market import Market

    market = Market(case)
    common.complain("warning", map(str, [*market.warnings, *likely_slips(market)]))
    if not quiet:
        program = market.problem.program
        counts = {"firm": len(case.spec.firms), "node": len(case.spec.nodes), "state": case.timeline.states}
        counts |= {"variable": program.size, "constraint": len(program.rhs)}
        size = ", ".join(f"{count:,} {name}{'' if count == 1 else 's'}" for name, count in counts.items())
        kind = "nonlinear" if program.terms else "symmetric" if program.is_symmetric else "asymmetric"
        click.echo(common.printable(f"{case_file} is valid: {size}; the mapping is {kind}"))
