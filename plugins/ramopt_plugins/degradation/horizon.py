"""The periods that are scheduled together, and what a schedule for them costs."""

import copy
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import attrs

from ramopt_plugins.degradation.network import Demand, Network, Work
from ramopt_plugins.degradation.recipe import Job, Operation
from ramopt_plugins.degradation.replay import Plant, by_start

# The periods after the scheduled ones must be served, but what they cost only breaks ties.
LATER_COSTS = 0.05
LATER_MISSES = 0.5


class Start(NamedTuple):
    """`step` counts from the plant's present."""

    unit: str
    operation: Operation | None
    step: int


@attrs.frozen(eq=False)
class Horizon:
    """`demands` begins with the plant's next period. The first `counted` of them are paid for in full."""

    plant: Plant
    demands: Sequence[Demand]
    counted: int
    prices: Mapping[str, float]

    @property
    def network(self) -> Network:
        return self.plant.network

    @property
    def steps(self) -> int:
        return len(self.demands) * self.network.steps_per_period

    @property
    def counted_steps(self) -> int:
        return self.counted * self.network.steps_per_period

    @property
    def works(self) -> list[Work]:
        return self.network.works

    def price(self, metric: str) -> float:
        return self.prices.get(metric, 0.0)

    def free_from(self, unit: str) -> int:
        return max(self.plant.free_at[unit] - self.plant.now, 0)

    def start_of(self, job: Job) -> Start:
        return Start(job.unit, self.network.operation_of(job), self.network.start_of(job) - self.plant.now)

    def job(self, start: Start, batch: float) -> Job:
        return self.network.job(start.unit, start.operation, self.plant.now + start.step, batch)

    def copy_of_plant(self) -> Plant:
        shared = (self.network, self.plant.wear, *self.network.operations)
        return copy.deepcopy(self.plant, {id(each): each for each in shared})

    def judge(self, jobs: Sequence[Job]) -> "Draft":
        """Play the jobs by the rules, which cuts or drops those that break one."""
        plant = self.copy_of_plant()
        kept = carry_out(plant, jobs, self.demands[: self.counted])
        counted = plant.metrics()
        kept += carry_out(plant, jobs, self.demands[self.counted :])
        whole = plant.metrics()
        cost = sum(self.price(name) * blend(name, counted[name], whole[name]) for name in whole)
        missed = whole["shortfall"] + whole["overflow"] - self.plant.shortfall - self.plant.overflow
        return Draft(kept, cost, missed)


@attrs.frozen
class Draft:
    """Jobs that keep the rules. `missed` is their shortfall plus overflow."""

    jobs: Sequence[Job]
    cost: float
    missed: float

    def beats(self, other: "Draft") -> bool:
        return self.cost < other.cost - 1e-7 * abs(other.cost)


def blend(metric: str, counted: float, whole: float) -> float:
    """A metric's value for the objective, from its values for the counted periods and for all."""
    later = LATER_MISSES if metric in ("shortfall", "overflow") else LATER_COSTS
    return (1 - later) * counted + later * whole


def carry_out(plant: Plant, jobs: Iterable[Job], demands: Sequence[Demand]) -> list[Job]:
    """Play some periods. A solver may ask for a crumb too much, so each batch is cut to the stock."""
    network, starting, done = plant.network, by_start(plant.network, jobs), []
    for step in range(len(demands) * network.steps_per_period):
        for job in starting.get(plant.now, ()):
            if network.operation_of(job) and plant.available(job) < job.batch:
                job = attrs.evolve(job, batch=plant.available(job))
            is_empty = network.operation_of(job) and job.batch <= network.crumb_on(job.unit)
            if not is_empty and not plant.objection(job):
                plant.begin(job)
                done.append(job)
        plant.tick(demands[step // network.steps_per_period])
    return done
