"""From a user's criteria to a problem, and from a search's candidates back to plans."""

from districting.request.building import build_problem
from districting.request.criteria import Criteria, settings
from districting.request.judge import Judge

__all__ = ["Criteria", "Judge", "build_problem", "settings"]
