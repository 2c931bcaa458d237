"""python -m benchmarks.floor CASE: bare PIQP's seconds on the symmetric part of eqrun's scaled matrices."""

import sys
import time
from dataclasses import replace

import scipy.sparse as sp

import eqrun
from eqrun.market.market import Market
from eqrun.problem.presolve import Presolve
from eqrun.problem.scaling import Scaling
from eqrun.solvers.session import Effort
from eqrun.solvers.via_piqp import Piqp

if __name__ == "__main__":
    program = Scaling(Market(eqrun.load(sys.argv[1])).problem).problem.program
    program = replace(program, slopes=sp.csr_array((program.slopes + program.slopes.T) / 2))
    program = Presolve(program).program  # without this, ordering a wide tree alone takes PIQP minutes
    began = time.perf_counter()
    Piqp(program, Effort()).solve()
    print(time.perf_counter() - began)
