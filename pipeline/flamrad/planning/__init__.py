"""What a run would give before it is measured, and what would improve it."""

from flamrad.planning.forecast import Forecast, plan_run
from flamrad.planning.plan_text import Passage, passages, plan_text

__all__ = ["Forecast", "Passage", "passages", "plan_run", "plan_text"]
