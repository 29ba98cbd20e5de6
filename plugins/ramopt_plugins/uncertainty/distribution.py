"""The set `distribution`."""

from collections.abc import Mapping
from typing import Annotated

import attrs
import numpy as np

import ramopt
from ramopt import Bounds, field

MOST_SAMPLES = 65_536
_BITS = 30


@attrs.frozen(kw_only=True)
class Distribution(ramopt.RiskSet):
    """Each uncertain value has a law of its own. Every candidate meets the same scrambled Sobol sample."""

    samples: Annotated[int, Bounds(at_least=2, at_most=MOST_SAMPLES)] = field(
        "The size of the sample. A power of 2 is the most even.", default=256
    )
    parameters: Mapping[str, ramopt.Law] = field(
        "The law of each uncertain value of the model or the cost, by path."
    )

    def paths(self) -> list[str]:
        return list(self.parameters)

    def laws(self) -> Mapping[str, ramopt.Law]:
        return self.parameters

    def scenarios(self, nominal: Mapping[str, float]) -> list[dict[str, float]]:
        return [{path: _median(law) for path, law in self.parameters.items()}]

    def draw(self, nominal: Mapping[str, float], seed: int) -> list[dict[str, float]] | None:
        # Sorted, so that the order in which a study lists its paths does not change the sample.
        random = sorted(path for path, law in self.parameters.items() if law.certain_value() is None)
        if not random:
            return None
        from scipy.stats import qmc

        sobol = qmc.Sobol(len(random), bits=_BITS, seed=np.random.default_rng(seed))
        corners = sobol.random_base2((self.samples - 1).bit_length())[: self.samples]
        shares = corners + 0.5 ** (_BITS + 1)  # a share of 0 has no finite quantile under every law
        columns = [self.parameters[path].quantile(own) for path, own in zip(random, shares.T, strict=True)]
        (medians,) = self.scenarios(nominal)
        return [medians | dict(zip(random, row, strict=True)) for row in np.transpose(columns).tolist()]


def _median(law: ramopt.Law) -> float:
    certain = law.certain_value()
    return float(law.quantile(0.5) if certain is None else certain)
