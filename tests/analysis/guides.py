"""Follow a page of the manual as its reader would, and check the figures that it quotes.

A page's fenced blocks are taken in order, in the working folder:

    sh            its `eqrun` commands run, and must end with exit 0
    python        it runs, and keeps its names for the next, as in a notebook
    yaml, csv     it is saved as a file if its first line names one, as in `# town.yaml`
    text          its lines must be among those that the block before it printed
"""

import contextlib
import io
import re
import shlex
from pathlib import Path

from tests.support import ROOT, run

GUIDES = ROOT / "docs" / "guides"
_NUMBER = r"-?\d+(?:,\d{3})*(?:\.\d+)?"


def follow(guide):
    """Returns what each command printed."""
    commands, names, printed = [], {}, ""
    for language, block in re.findall(r"^```(\w*)\n(.*?)^```", _read(guide), re.DOTALL | re.MULTILINE):
        if language == "sh":
            outputs = [_run(line) for line in re.findall(r"^eqrun (.*)$", block.replace("\\\n", ""), re.MULTILINE)]
            commands += outputs
            printed = "".join(outputs)
        elif language == "python":
            with contextlib.redirect_stdout(io.StringIO()) as output:
                exec(block, names)
            printed = output.getvalue()
        elif language == "text":
            for line in filter(str.strip, block.splitlines()):
                assert any(_same(line, other) for other in printed.splitlines()), f"{line!r} is not in:\n{printed}"
        elif file := re.match(r"# (\S+\.(?:yaml|csv))\n", block):
            Path(file[1]).write_text(block, encoding="utf-8")
    assert commands
    return commands


def assert_says(guide, phrase, *values):
    """The page has this phrase, with figures in place of each `{}` that are these values, rounded."""
    pattern = f"({_NUMBER})".join(map(re.escape, phrase.split("{}")))
    found = re.search(pattern, " ".join(_read(guide).split()))
    assert found, f"{guide} does not say {phrase!r}"
    assert all(_rounds_to(*pair) for pair in zip(values, found.groups(), strict=True)), f"{found[0]!r}, not {values}"


def _read(guide):
    return (GUIDES / guide).read_text(encoding="utf-8")


def _run(command):
    done = run(*shlex.split(command))
    assert done.exit_code == 0, f"eqrun {command}\n{done.stderr}"
    return done.stdout


def _same(quoted, printed):
    ours, theirs = (re.split(f"({_NUMBER})", " ".join(line.split())) for line in (quoted, printed))
    figures = zip(theirs[1::2], ours[1::2], strict=True)
    return ours[::2] == theirs[::2] and all(_rounds_to(float(one.replace(",", "")), two) for one, two in figures)


def _rounds_to(value, figure):
    """Digits past the fifth may differ from one machine to the next."""
    last_digit = 10.0 ** -len(figure.partition(".")[2])
    return abs(value - float(figure.replace(",", ""))) <= 0.5 * last_digit + 1e-5 * abs(value)
