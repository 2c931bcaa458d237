"""Which saved runs a sweep may go on from."""

import pytest

from eqrun.analysis.sweep.checkpoints import Checkpoints, Finished


@pytest.mark.parametrize(("report", "is_used"), [({"case_hash": "1f"}, True), ({"status": "equilibrium"}, False)])
def test_a_run_saved_without_the_hash_of_its_case_is_solved_again(tmp_path, report, is_used):
    store = Checkpoints(tmp_path)
    with pytest.raises(KeyboardInterrupt), store.saving() as save:
        save("key", Finished(report, {}))
        raise KeyboardInterrupt
    assert (store.load("key") is not None) == is_used
