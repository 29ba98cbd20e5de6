"""Shares that may be written in per cent: as "50 %", or as 50 under a header that ends in "(%)"."""

import re
from typing import TYPE_CHECKING

import attrs

from ramopt import NonNegative, Settings

_PER_CENT = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(?:%|per ?cent|pct)", re.IGNORECASE)


def _in_per_cent(value: object) -> float | None:
    if not isinstance(value, str):
        return None
    match = _PER_CENT.fullmatch(value.strip()) or _PER_CENT.fullmatch(value + getattr(value, "unit", ""))
    return float(match[1]) if match else None


class _WrittenInPerCent(type):
    def __instancecheck__(cls, value: object) -> bool:
        return _in_per_cent(value) is not None


if TYPE_CHECKING:
    Share = float
else:
    # The first option lets the cell through with its header's unit, which a plain number would drop.
    Share = _WrittenInPerCent("percentage", (), {}) | NonNegative


@attrs.frozen(kw_only=True, slots=False)
class WithShares(Settings):
    """The base of a class with fields of the type `Share`. Once it is built, they are plain numbers."""

    def __attrs_post_init__(self) -> None:
        for attribute in attrs.fields(type(self)):
            is_share = attribute.type in (Share, Share | None)
            if is_share and (per_cent := _in_per_cent(getattr(self, attribute.name))) is not None:
                object.__setattr__(self, attribute.name, per_cent / 100)
        super().__attrs_post_init__()
