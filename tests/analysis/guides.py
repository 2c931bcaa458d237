"""Run a guide as its reader would."""

import re
import shlex

from tests.support import ROOT, run


def follow(guide):
    """Its commands and then its Python, in the working folder. Returns what each command printed."""
    text = (ROOT / "docs" / "guides" / guide).read_text().replace("\\\n", "")
    done = [run(*shlex.split(command)) for command in re.findall(r"^eqrun (.*)$", text, re.MULTILINE)]
    assert done and [one.stderr for one in done if one.exit_code] == []
    for code in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(code, {})
    return [one.stdout for one in done]
