"""Small cases around one table."""

import pytest

import eqrun
from eqrun.case.model.fields import Grain
from eqrun.errors import CaseError
from tests.support import duopoly


def with_load(table, **changes):
    """Two demands, of which `homes` reads its quantity from the table."""
    demands = {"homes": {"node": "town", "quantity": table}, "works": {"node": "town", "quantity": 1}}
    return duopoly(demands=demands, market={"competition": "perfect"}) | changes


def loads(case, demand="homes"):
    """By state, then by block."""
    return case.stack([case.spec.demands[demand].quantity], Grain.BLOCK).ravel().tolist()


def notes(case):
    return "\n".join(map(str, case.notes))


def refusal(*arguments):
    with pytest.raises(CaseError) as caught:
        eqrun.load(*arguments)
    return str(caught.value)


def saved(folder, text, name="t.csv"):
    (folder / name).write_text(text, encoding="utf-8")
    return str(folder / name)
