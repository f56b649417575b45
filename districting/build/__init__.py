"""A request as a problem to search or to judge plans by, or a refusal that says why not."""

from districting.build.evaluator import Evaluator
from districting.build.problem import build_problem

__all__ = ["Evaluator", "build_problem"]
