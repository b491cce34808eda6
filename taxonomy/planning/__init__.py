"""The planner: from a draft and the approved history to effects and findings."""

from taxonomy.planning.plan import Plan
from taxonomy.planning.planner import plan_draft, plan_valid_rows

__all__ = ["Plan", "plan_draft", "plan_valid_rows"]
