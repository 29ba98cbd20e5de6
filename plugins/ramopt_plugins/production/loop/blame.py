"""The notes for the tables: whose fault each loss is, in which year it falls, and one history."""

from typing import Any

from ramopt.numerics.loops import step
from ramopt_plugins.production.loop.output import capped
from ramopt_plugins.production.records import HEALTHY, LEAF, LEAST, NONE, PRODUCT, Notes, Plant


@step
def take_notes(plant: Plant, notes: Notes, until: float) -> None:
    """On the time from now until the next event."""
    books, notebook = plant.books[0], notes.notebook[0]
    if notebook.history == 0:
        _note_change(plant, notes)
    if books.production == 1:
        return
    full = max(capped(plant.nodes[len(plant.nodes) - 1].full), books.production)
    notebook.lost_by_design += (1 - full) * (until - books.now)
    if books.production < full:
        _blame_flow(plant, notes, (full - books.production) * (until - books.now))
    years = notes.lost_by_year.shape[1]
    for year in range(int(min(books.now / notebook.year, years)), int(min(until / notebook.year + 1, years))):
        overlap = min(until, (year + 1) * notebook.year) - max(books.now, year * notebook.year)
        notes.lost_by_year[notebook.history, year] += (1 - books.production) * max(overlap, 0.0)


@step
def _note_change(plant: Plant, notes: Notes) -> None:
    books, notebook = plant.books[0], notes.notebook[0]
    is_same = notebook.changes > 0 and notes.changes[notebook.changes - 1].production == books.production
    if not is_same and notebook.changes < len(notes.changes):
        change = notes.changes[notebook.changes]
        change.time, change.production, change.unit = books.now, books.production, books.last_unit
        change.status = HEALTHY if books.last_unit == NONE else plant.units[books.last_unit].status
        notebook.changes += 1


@step
def _blame_flow(plant: Plant, notes: Notes, loss: float) -> None:
    """Hand the loss down from the top of the flow to the stages."""
    nodes, waiting = plant.nodes, 1
    notes.to_blame[0] = len(nodes) - 1
    nodes[len(nodes) - 1].blame = loss
    while waiting:
        waiting -= 1
        node = nodes[notes.to_blame[waiting]]
        if node.operation == LEAF:
            _blame_stage(plant, notes, node.stage, node.blame)
            continue
        total = _fault(node, nodes[node.left]) + _fault(node, nodes[node.right])
        for child in (node.left, node.right):
            fault = _fault(node, nodes[child])
            if fault > 0:
                nodes[child].blame = node.blame * fault / total
                notes.to_blame[waiting] = child
                waiting += 1


@step
def _fault(node: Any, child: Any) -> float:
    """In series the bottlenecks share alike. Elsewhere each branch answers for what it lacks."""
    if node.operation == LEAST:
        return float(child.ties * (child.value == node.value))
    lacking = max(child.full - child.value, 0.0)
    return float(lacking / child.full if node.operation == PRODUCT else lacking)


@step
def _blame_stage(plant: Plant, notes: Notes, number: int, loss: float) -> None:
    stage = plant.stages[number]
    if stage.shutdowns:
        for each in range(len(plant.shutdowns)):
            if plant.shutdowns[each].is_on and plant.is_stopped[each * len(plant.stages) + number]:
                notes.lost_by_shutdown[each] += loss / stage.shutdowns
        return
    total = 0.0
    for index in range(stage.first_unit, stage.end_unit):
        total += _capacity_lost(plant.units[index])
    for index in range(stage.first_unit, stage.end_unit):
        unit = plant.units[index]
        if unit.status != HEALTHY:
            notes.lost_by_mode[unit.mode, unit.origin, unit.status] += loss * _capacity_lost(unit) / total


@step
def _capacity_lost(unit: Any) -> float:
    """Never quite 0 for a failed unit: one that loses nothing may still have given way to a smaller spare."""
    return 0.0 if unit.status == HEALTHY else float(max(unit.capacity * (1 - unit.remaining), 1e-30))
