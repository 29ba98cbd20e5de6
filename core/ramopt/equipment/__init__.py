"""The equipment sheet, for any model of stages, spare units and tanks."""

from ramopt.equipment._checks import contradictions, likely_slips
from ramopt.equipment._rows import FailureMode, MeanTime, Tank
from ramopt.equipment._shares import Share, WithShares

__all__ = ["FailureMode", "MeanTime", "Share", "Tank", "WithShares", "contradictions", "likely_slips"]
