"""The plan and the decision of each question."""

from stagesvc.stats.spread.results import Conclusion, Decision, Plan
from stagesvc.stats.within.results import WithinDecision, WithinPlan

__all__ = ["Conclusion", "Decision", "Plan", "WithinDecision", "WithinPlan"]
