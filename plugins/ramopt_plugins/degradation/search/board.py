"""Putting a horizon and its jobs into the search's arrays, and reading the jobs back."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from ramopt_plugins.degradation.horizon import LATER_COSTS, Horizon, Start
from ramopt_plugins.degradation.recipe import Job
from ramopt_plugins.degradation.search import records
from ramopt_plugins.degradation.search.records import IDLE, LOSING, MAINTAINING, MOST_EDITS, Board

Flow = tuple[int, int, int, float]  # as in records.FLOW


def new_board(horizon: Horizon, jobs: Iterable[Job], seed: int) -> Board:
    """The wear and the weights are left to be filled in."""
    network, products = horizon.network, products_of(horizon)
    units, stores = len(network.units), len(network.stocked)
    works, flows = _works(horizon)
    lines = np.zeros(units + len(products), records.LINE)
    cells = (stores, horizon.steps + 2)
    board = Board(
        run=np.zeros(1, records.RUN),
        lines=lines,
        works=works,
        flows=flows,
        peers=np.zeros((len(works), len(works)), np.int64),
        shares=np.zeros((len(works), stores)),
        wear=np.zeros((1, len(works))),
        first_wear=np.zeros((1, units)),
        values=np.zeros((len(works), horizon.steps)),
        materials=np.zeros(stores, records.MATERIAL),
        handlers=np.zeros((stores, len(lines)), np.int64),
        movers=np.zeros((stores, len(works)), np.int64),
        slots=np.zeros((len(lines), horizon.steps), records.SLOT),
        stock=np.zeros(cells),
        changes=np.zeros(cells),
        lack_weights=np.zeros(cells),
        overflow_weights=np.zeros(cells),
        edits=np.zeros(MOST_EDITS, records.EDIT),
        wishes=np.zeros(MOST_EDITS, records.JOB),
        lifted=np.zeros(MOST_EDITS, records.JOB),
    )
    run = board.run[0]
    run["random"], run["units"], run["moves"], run["later_costs"] = seed, units, 1, LATER_COSTS
    run["steps"], run["counted_steps"] = horizon.steps, horizon.counted_steps
    run["period"] = network.steps_per_period
    _describe_lines(board, horizon)
    _describe_works(board, horizon)
    _describe_materials(board, horizon)
    _fill_slots(board, horizon, jobs)
    _count_stock(board, horizon)
    return board


def jobs_on(board: Board, horizon: Horizon) -> list[Job]:
    slots, works = board.slots[: len(horizon.network.units)], horizon.works
    return [
        horizon.job(Start(*works[int(slots["work"][line, step])], step), float(slots["batch"][line, step]))
        for line, step in np.argwhere(slots["work"] != IDLE).tolist()
    ]


def products_of(horizon: Horizon) -> list[str]:
    return [name for name in horizon.network.stocked if any(demand.get(name) for demand in horizon.demands)]


def _works(horizon: Horizon) -> tuple[Any, Any]:
    network, units, tasks = horizon.network, list(horizon.network.units), list(horizon.network.tasks)
    rows: list[tuple[int, int, int, float, list[Flow]]] = []
    for unit, operation in horizon.works:
        length = network.length(unit, operation)
        if operation is None:
            rows.append((units.index(unit), MAINTAINING, length, 0.0, []))
        else:
            task, least = tasks.index(operation.task), network.units[unit].batch_min
            rows.append(
                (units.index(unit), task, length, least, list(_flows(horizon, operation.task, length)))
            )
    for line, name in enumerate(products_of(horizon), len(units)):
        rows.append((line, LOSING, 1, 0.0, [(network.stocked.index(name), 1, 0, 1.0)]))
    works = np.zeros(len(rows), records.WORK)
    flows = np.zeros((len(rows), max(len(row[-1]) for row in rows) or 1), records.FLOW)
    for number, (line, task, length, least, its_flows) in enumerate(rows):
        works[number] = (line, task, length, len(its_flows), 0, least)
        flows[number, : len(its_flows)] = its_flows
    return works, flows


def _flows(horizon: Horizon, task: str, length: int) -> Iterator[Flow]:
    recipe = horizon.network.tasks[task]
    for material, name in enumerate(horizon.network.stocked):
        if name in recipe.inputs:
            yield material, 0, 1, -recipe.inputs[name]
        if name in recipe.outputs:
            yield material, length, 0, recipe.outputs[name]


def _describe_lines(board: Board, horizon: Horizon) -> None:
    for number, line in enumerate(board.lines):
        (works,) = np.nonzero(board.works["line"] == number)
        line["first_work"], line["works"] = works[0], len(works)
        line["longest"] = board.works["length"][works].max()
    for line, (name, unit) in zip(board.lines, horizon.network.units.items(), strict=False):
        line["free_from"], line["reset"] = horizon.free_from(name), unit.wear_reset
        line["limit"] = unit.wear_limit * (1 + 1e-9)
        line["maintenance_price"] = horizon.price(f"maintenances.{name}")
        line["wear_price"] = horizon.price(f"final_wear.{name}") / unit.wear_limit


def _describe_works(board: Board, horizon: Horizon) -> None:
    period, starts = horizon.network.steps_per_period, np.arange(horizon.steps)
    weights = np.where(np.arange(len(horizon.demands)) < horizon.counted, 1.0, LATER_COSTS)
    ends_from = np.append(np.cumsum(weights[::-1])[::-1], 0.0)
    for number, work in enumerate(board.works):
        is_peer = board.works["task"] == work["task"]
        if work["task"] < 0:
            is_peer &= board.works["line"] == work["line"]
        work["peers"] = is_peer.sum()
        board.peers[number, : work["peers"]] = np.flatnonzero(is_peer)
        for material, delay, is_taken, share in board.flows[number, : work["flows"]].tolist():
            first_end = np.minimum((starts + delay + is_taken - 1) // period, len(weights))
            price = horizon.price(f"stock.{horizon.network.stocked[material]}")
            board.values[number] += share * price * ends_from[first_end]
            board.shares[number, material] += share


def _describe_materials(board: Board, horizon: Horizon) -> None:
    largest_batch = max(unit.batch_max for unit in horizon.network.units.values())
    for number, name in enumerate(horizon.network.stocked):
        material = board.materials[number]
        lines = np.unique(board.works["line"][board.shares[:, number] != 0])
        board.handlers[number, : len(lines)] = lines
        material["lines"], material["first"] = len(lines), board.stock.shape[1]
        (movers,) = np.nonzero((board.shares[:, number] != 0) & (board.works["task"] >= 0))
        board.movers[number, : len(movers)] = movers
        material["movers"], material["is_between"] = len(movers), len(set(board.works["task"][movers])) > 1
        material["capacity"] = horizon.network.materials[name].capacity
        largest_flow = np.abs(board.shares[:, number]).max() * largest_batch
        material["crumb"] = 1e-12 * largest_flow or math.ulp(0.0)


def _fill_slots(board: Board, horizon: Horizon, jobs: Iterable[Job]) -> None:
    network, numbers = horizon.network, {work: number for number, work in enumerate(horizon.works)}
    board.slots["work"] = IDLE
    for line, unit in enumerate(network.units.values()):
        board.slots["most"][line] = unit.batch_max
    for job in jobs:
        unit_name, operation, step = horizon.start_of(job)
        slot = board.slots[board.works["line"][numbers[unit_name, operation]], step]
        slot["work"], slot["batch"] = numbers[unit_name, operation], job.batch
    for line, name in enumerate(products_of(horizon), len(network.units)):
        last_steps = board.slots[line, network.steps_per_period - 1 :: network.steps_per_period]
        last_steps["work"] = board.lines["first_work"][line]
        last_steps["most"] = [demand.get(name, 0) for demand in horizon.demands]


def _count_stock(board: Board, horizon: Horizon) -> None:
    plant, network = horizon.plant, horizon.network

    def book(material: int, instant: int, is_taken: int, amount: float) -> None:
        board.stock[material, instant + (instant + is_taken > horizon.counted_steps) :] += amount

    for material, name in enumerate(network.stocked):
        book(material, 0, 0, plant.stock[name])
        for step, due in plant.arrivals.items():
            book(material, step - plant.now, 0, due[name])
        for number, demand in enumerate(horizon.demands, 1):
            book(material, number * network.steps_per_period, 0, -demand.get(name, 0))
    for line, step in np.argwhere(board.slots["work"] != IDLE).tolist():
        work, batch = board.slots["work"][line, step], board.slots["batch"][line, step]
        for material, delay, is_taken, share in board.flows[work, : board.works["flows"][work]].tolist():
            book(material, step + delay, is_taken, share * batch)
