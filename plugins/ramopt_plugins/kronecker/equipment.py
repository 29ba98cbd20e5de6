"""What a study says of a stage. Its units and tanks are those of `ramopt.equipment`."""

import attrs

from ramopt import Count, Probability, Settings, field


@attrs.frozen(kw_only=True)
class StageRules(Settings):
    """How the units of one stage work together."""

    need: Count = field("How many healthy units the stage needs.", default=1)
    standby: Probability = field(
        "Share of its rates at which a spare fails: 0 is cold, 1 is hot.", default=0.0
    )
    crews: Count | None = field("How many units can be repaired at once. Default: all.", default=None)
    max_units: Count | None = field("The most units that may be installed. Default: all.", default=None)
