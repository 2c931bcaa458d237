import multiprocessing
import sys

import numpy as np
import pytest
import scipy.sparse as sp

from eqrun.errors import MethodError
from eqrun.solvers import factorisation
from eqrun.solvers.factorisation import Ldl, Lu, memory, supernodal
from eqrun.solvers.factorisation.supernodal import Supernodal


@pytest.fixture(autouse=True)
def small_matrices_count_as_large(monkeypatch):
    monkeypatch.setattr(factorisation, "_ANALYSE_ABOVE", 10_000)


def saddle(rows, entries, seed=0):
    """A quasi-definite matrix. Random entries fill heavily, and none leave a band."""
    random = np.random.default_rng(seed)
    half = rows // 2
    links = sp.eye_array(half) + sp.eye_array(half, k=1)
    links += sp.coo_array((random.normal(size=entries), random.integers(half, size=(2, entries))), shape=(half, half))
    own = sp.diags_array(random.uniform(0.5, 2, half))
    return sp.block_array([[own, links.T], [links, -own]], format="csc")


def error(solve, matrix):
    wanted = np.cos(np.arange(matrix.shape[0]))
    return np.abs(solve(matrix @ wanted) - wanted).max()


def upper(matrix):
    return sp.csc_matrix(sp.triu(matrix))


@pytest.mark.parametrize(
    ("rows", "entries", "library"),
    [(40, 40, "qdldl"), (6000, 0, "qdldl"), (2000, 5000, "rslab"), (4000, 5000, "rslab")],
)
def test_the_fill_chooses_the_library_and_new_values_are_factored(rows, entries, library):
    matrix, ldl = saddle(rows, entries), Ldl()
    for scale in (1.0, 3.0, 0.5):
        changed = matrix + scale * sp.diags_array(matrix.diagonal())
        assert error(ldl.factor(upper(changed)), changed) < 1e-10
    assert ldl.library == library


@pytest.mark.parametrize(("entries", "library"), [(0, "superlu"), (5000, "rslab")])
def test_asymmetric_matrices_are_factored_even_if_their_pattern_changes(entries, library):
    lu = Lu()
    for distance in (1, 1, 2):
        skew = sp.eye_array(4000, k=distance) - sp.eye_array(4000, k=-distance)
        matrix = sp.csc_array(saddle(4000, entries) + 0.1 * skew)
        assert error(lu.factor(matrix), matrix) < 1e-9
    assert lu.library == library


def test_qdldl_stands_in_for_a_missing_rslab(monkeypatch):
    monkeypatch.setitem(sys.modules, "rslab", None)
    matrix, ldl = saddle(4000, 5000), Ldl()
    assert error(ldl.factor(upper(matrix)), matrix) < 1e-10
    assert ldl.library == "qdldl"


class PanicException(BaseException):
    """As Rust's."""


@pytest.mark.parametrize("failure", [RuntimeError, PanicException])
@pytest.mark.parametrize("stage", ["analyze", "factor", "solve"])
def test_the_plain_libraries_stand_in_for_a_failing_rslab(monkeypatch, stage, failure):
    def fail(*_, **__):
        raise failure

    def run(self, call, *arguments, **settings):
        return works(self, fail if call.__name__ == stage else call, *arguments, **settings)

    works, matrix = Supernodal._run, saddle(2000, 2500)
    monkeypatch.setattr(Supernodal, "_run", run)
    monkeypatch.setattr(factorisation, "_ANALYSE_ABOVE", 0)
    monkeypatch.setattr(supernodal, "is_heavy", lambda *_: True)
    for factors, given, library in ((Ldl(), upper(matrix), "qdldl"), (Lu(), matrix, "superlu")):
        if stage == "solve":
            assert np.isnan(error(factors.factor(given), matrix))
        assert error(factors.factor(given), matrix) < 1e-9 and factors.library == library


def test_a_factor_that_would_not_fit_is_refused(monkeypatch):
    assert memory.free_memory() > 1e6
    monkeypatch.setattr(memory, "_ALWAYS_FITS", 0)
    monkeypatch.setattr(memory, "free_memory", lambda: 1e6)
    with pytest.raises(MethodError, match=r"4,000 equations needs .* GB of memory"):
        Ldl().factor(upper(saddle(4000, 5000)))


def heavy_error():
    matrix = saddle(4000, 5000)
    return error(Ldl().factor(upper(matrix)), matrix)


@pytest.mark.skipif(sys.platform != "linux", reason="workers are forked on Linux only")
def test_a_forked_worker_factors_after_its_parent_has():
    own = heavy_error()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(heavy_error).get(60) == pytest.approx(own, abs=1e-10)
