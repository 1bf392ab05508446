"""The plan and the decision of each question."""

from stagesvc.stats.spread.results import Conclusion, Decision, Plan

__all__ = ["Conclusion", "Decision", "Plan"]
