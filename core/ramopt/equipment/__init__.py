"""The equipment sheet, for any model of stages, spare units and tanks."""

from ramopt.equipment._catalogue import Catalogue
from ramopt.equipment._checks import contradictions, likely_slips
from ramopt.equipment._rows import FailureMode, MeanTime, Resources, Tank

__all__ = ["Catalogue", "FailureMode", "MeanTime", "Resources", "Tank", "contradictions", "likely_slips"]
