"""Playing a schedule against the rules, with no solver. It is the only source of the metrics."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from ramopt import Finding, InputError, suggest
from ramopt_plugins.degradation.network import Demand, Network
from ramopt_plugins.degradation.recipe import MAINTENANCE, Job
from ramopt_plugins.degradation.wear import WearPlan, Worn

_WEAR_TOLERANCE = 1e-6
_LARGEST_CRUMB = 1e-4  # as a share of the amount that it is a crumb of


class Plant:
    """The plant at one instant: after its deliveries and demand, before any job starts."""

    def __init__(self, network: Network, wear: WearPlan) -> None:
        self.network, self.wear = network, wear
        self.now = 0
        self.stock = {name: network.materials[name].initial for name in network.stocked}
        self.arrivals: defaultdict[int, Counter[str]] = defaultdict(Counter)
        self.free_at = dict.fromkeys(network.units, 0)
        self.worn = {name: Worn(unit.wear) for name, unit in network.units.items()}
        self.maintenances = dict.fromkeys(network.units, 0)
        self.stock_held = dict.fromkeys(network.stocked, 0.0)
        self.shortfall = self.overflow = 0.0
        self._most_held = dict(self.stock)

    def available(self, job: Job) -> float:
        """The largest batch of the job's task that the stock allows."""
        inputs = self.network.tasks[job.task].inputs
        limits = (self.stock[name] / share for name, share in inputs.items() if name in self.stock)
        return min(limits, default=float("inf"))

    def objection(self, job: Job) -> str | None:
        """Which rule the job would break by starting now."""
        network, unit = self.network, self.network.units[job.unit]
        if self.free_at[job.unit] > self.now:
            return f"{job.unit} is busy until {self.free_at[job.unit] * network.step:g}. Start it later."
        if (operation := network.operation_of(job)) is None:
            return None
        least, most = unit.batch_min, unit.batch_max
        if not least - self._crumb(least) <= job.batch <= most + self._crumb(most):
            return (
                f"the batch of {job.batch:g} is not from {unit.batch_min:g} to {unit.batch_max:g}. Resize it."
            )
        for name, share in network.tasks[job.task].inputs.items():
            if name in self.stock and share * job.batch > self.stock[name] + self._crumb(
                self._most_held[name]
            ):
                return f"it takes {share * job.batch:g} of {name}, but the stock is {self.stock[name]:g}."
        wear = self.wear.planned(job.unit, self.worn[job.unit].after(operation))
        if wear > unit.wear_limit * (1 + _WEAR_TOLERANCE):
            return f"it takes the wear to {wear:.6g}, past the limit of {unit.wear_limit:g}. Maintain first."
        return None

    def begin(self, job: Job) -> None:
        operation = self.network.operation_of(job)
        self.free_at[job.unit] = end = self.now + self.network.length(job.unit, operation)
        if operation is None:
            self.worn[job.unit] = Worn(self.network.units[job.unit].wear_reset)
            self.maintenances[job.unit] += 1
            return
        self.worn[job.unit] = self.worn[job.unit].after(operation)
        task = self.network.tasks[job.task]
        for name in task.inputs.keys() & self.stock.keys():
            self.stock[name] = max(self.stock[name] - task.inputs[name] * job.batch, 0.0)
        self.arrivals[end].update({name: share * job.batch for name, share in task.outputs.items()})

    def tick(self, demand: Demand) -> None:
        """Go on to the next instant. `demand` is due if that ends a period."""
        self.overflow += self.overflow_now()
        self.now += 1
        for name, amount in self.arrivals.pop(self.now, Counter()).items():
            if name in self.stock:
                self.stock[name] += amount
                self._most_held[name] = max(self._most_held[name], self.stock[name])
        if self.now % self.network.steps_per_period == 0:
            for name, stock in self.stock.items():
                missing = demand.get(name, 0) - stock
                self.shortfall += missing if missing > self._crumb(demand.get(name, 0)) else 0
                self.stock[name] = -missing if -missing > self._crumb(self._most_held[name]) / 1000 else 0.0
                self.stock_held[name] += self.stock[name]

    def overflow_now(self) -> float:
        excesses = {name: stock - self.network.materials[name].capacity for name, stock in self.stock.items()}
        return sum(
            excess
            for name, excess in excesses.items()
            if excess > 0 and excess > self._crumb(self._most_held[name])
        )

    def metrics(self) -> dict[str, float]:
        units = self.network.units
        return {
            **{f"maintenances.{name}": count for name, count in self.maintenances.items()},
            **{f"final_wear.{n}": self.wear.planned(n, self.worn[n]) / units[n].wear_limit for n in units},
            **{f"stock.{name}": held for name, held in self.stock_held.items()},
            "shortfall": self.shortfall,
            "overflow": self.overflow + self.overflow_now(),
        }

    def _crumb(self, amount: float) -> float:
        """What counts as nothing beside this amount. A large unit must not hide a scarce material."""
        return min(self.network.crumb, _LARGEST_CRUMB * amount)


def replay(network: Network, wear: WearPlan, demands: Sequence[Demand], schedule: Sequence[Job]) -> Plant:
    """The plant after the last period. Raises InputError for the first job that breaks a rule."""
    check_jobs(network, schedule, len(demands))
    plant, starting = Plant(network, wear), by_start(network, schedule)
    for step in range(len(demands) * network.steps_per_period):
        for job in starting[step]:
            if objection := plant.objection(job):
                raise InputError(_finding(job, schedule.index(job), objection))
            plant.begin(job)
        plant.tick(demands[step // network.steps_per_period])
    return plant


def by_start(network: Network, jobs: Iterable[Job]) -> defaultdict[int, list[Job]]:
    starting = defaultdict(list)
    for job in jobs:
        starting[network.start_of(job)].append(job)
    return starting


def check_jobs(network: Network, schedule: Sequence[Job], periods: int) -> None:
    """What is wrong with a job whatever the others do."""
    errors = [
        _finding(job, i, error) for i, job in enumerate(schedule) for error in _errors(network, job, periods)
    ]
    if errors:
        raise InputError(*errors)


def _finding(job: Job, index: int, message: str) -> Finding:
    return Finding("", f"job {index + 1} of the schedule, {job}: {message}")


def _errors(network: Network, job: Job, periods: int) -> Iterator[str]:
    if job.unit not in network.units:
        yield f"there is no such unit. {suggest(job.unit, network.units)}"
        return
    operation, start = network.operation_of(job), network.start_of(job)
    if operation is None and job.task != MAINTENANCE:
        offered = [f"{each.task} ({each.mode})".removesuffix(" ()") for each in network.on_unit[job.unit]]
        offered.append(MAINTENANCE)
        yield f"the unit has no such operation. {suggest(f'{job.task} ({job.mode})', offered)}"
        return
    if operation is None and job.batch:
        yield "a maintenance has no batch. Leave it out."
    end = (start + network.length(job.unit, operation)) * network.step
    if abs(job.start / network.step - start) > 1e-6:
        yield f"it does not start on the grid. Use a multiple of the step, {network.step:g}."
    elif job.end is not None and abs(job.end - end) > 1e-6 * network.step:
        yield f"it ends at {end:g}, not at {job.end:g}. Correct the end, or leave it out."
    if start >= periods * network.steps_per_period:
        yield "it starts after the last period. Remove it, or raise periods."
