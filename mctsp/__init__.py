"""Pareto fronts for the multi-criteria travelling salesman problem, with a proven ratio."""

from mctsp._version import __version__
from mctsp.covers.cover import CycleCover, cycle_cover
from mctsp.decomposition.paths import decompose
from mctsp.front import Front
from mctsp.pareto.dominance import nondominated
from mctsp.problem import Problem
from mctsp.solver import solve
