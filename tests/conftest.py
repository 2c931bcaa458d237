import os

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command line does
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck)
settings.load_profile("seeded")


@pytest.fixture
def programs_solved(monkeypatch):
    """Every program that any back end is given."""
    from eqrun.solvers import interior_point, via_cvxpy, via_highs, via_piqp

    seen = []
    for backend in (interior_point.InteriorPoint, via_cvxpy.Cvxpy, via_highs.Highs, via_piqp.Piqp):

        def watched(self, program, *rest, original=backend.__init__):
            seen.append(program)
            original(self, program, *rest)

        monkeypatch.setattr(backend, "__init__", watched)
    return seen
