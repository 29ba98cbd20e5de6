"""The laws of random times and of uncertain values."""

from ramopt.laws._family import Constant, Exponential, Gamma, Lognormal, Normal, Triangular, Uniform, Weibull
from ramopt.laws._law import Law

__all__ = [
    "Constant",
    "Exponential",
    "Gamma",
    "Law",
    "Lognormal",
    "Normal",
    "Triangular",
    "Uniform",
    "Weibull",
]
