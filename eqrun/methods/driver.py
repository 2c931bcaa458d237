"""The driver's former place."""

from eqrun.methods.iterative.driver import STOPS, Run, Stalled, Step, Steps, as_stall, iterate, keep_users_limits

__all__ = ["STOPS", "Run", "Stalled", "Step", "Steps", "as_stall", "iterate", "keep_users_limits"]
