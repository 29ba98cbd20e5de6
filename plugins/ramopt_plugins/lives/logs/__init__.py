"""Work-order and downtime logs: their lives and repair times, a trend test, and the power-law process."""

from ramopt_plugins.lives.logs.analysis import analyse_log
from ramopt_plugins.lives.logs.options import LogOptions
from ramopt_plugins.lives.logs.results import LogAnalysis, LogGroup

__all__ = ["LogAnalysis", "LogGroup", "LogOptions", "analyse_log"]
