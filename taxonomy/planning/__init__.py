"""Works out, from a draft and the approved history, what the draft would do and what is wrong with it."""

from taxonomy.planning.plan import Plan
from taxonomy.planning.planner import plan_draft, plan_valid_rows

__all__ = ["Plan", "plan_draft", "plan_valid_rows"]
