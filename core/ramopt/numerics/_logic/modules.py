"""Parts of a circuit that share no event with the rest. Each gets a small diagram of its own."""

import collections
import itertools

from ramopt.numerics._logic.circuit import Circuit, Vote


def split_into_modules(circuit: Circuit) -> list[int]:
    """Reshapes the circuit to have as many as it can. They come after those inside them, events included."""
    _merge_nested_ands(circuit)
    _gather_companions(circuit)
    return _modules(circuit)


def _readers(circuit: Circuit) -> dict[int, list[tuple[int, int]]]:
    """For each node the votes that read it, with the literal that they read."""
    readers = collections.defaultdict(list)
    for node in circuit.nodes():
        for literal in circuit.votes[node].weights if node in circuit.votes else ():
            readers[literal >> 1].append((node, literal))
    return readers


def _merge_nested_ands(circuit: Circuit) -> None:
    ands = dict.fromkeys(node for node, vote in circuit.votes.items() if vote.is_and)
    absorbed = {
        2 * node
        for node, ((reader, literal), *others) in _readers(circuit).items()
        if node in ands and reader in ands and literal == 2 * node and not others
    }
    for node in ands:
        if 2 * node in absorbed:
            continue
        literals, waiting = [], [2 * node]
        while waiting:
            literal = waiting.pop()
            if literal == 2 * node or literal in absorbed:
                waiting.extend(reversed(circuit.votes[literal >> 1].weights))
            else:
                literals.append(literal)
        circuit.votes[node] = Vote.of_all(literals)


def _gather_companions(circuit: Circuit) -> None:
    """Modules that always enter the same ANDs together become one."""
    readers = _readers(circuit)
    ands = {node for node, vote in circuit.votes.items() if vote.is_and}
    companions: dict[frozenset[int], list[int]] = collections.defaultdict(list)
    for module in _modules(circuit):
        nodes, literals = frozenset(n for n, _ in readers[module]), {lit for _, lit in readers[module]}
        if len(literals) == 1 and nodes <= ands:
            companions[nodes].extend(literals)
    for nodes, members in companions.items():
        is_whole_vote = len(nodes) == 1 and circuit.votes[min(nodes)].need == len(members)
        if len(members) > 1 and not is_whole_vote:
            renamed = dict.fromkeys(members, circuit.add(Vote.of_all(members)))
            for node in nodes:
                circuit.votes[node] = Vote.of_all(renamed.get(x, x) for x in circuit.votes[node].weights)


def _modules(circuit: Circuit) -> list[int]:
    """A walk meets all that is under a module only while it is inside it (Dutuit and Rauzy 1996)."""
    clock, top = itertools.count(), circuit.top >> 1
    entered = {top: next(clock)}
    left: dict[int, int] = {}
    last_met: dict[int, int] = {}
    path = [(top, iter(circuit.inputs(top)))]
    while path:
        for node in path[-1][1]:
            if node not in entered:
                entered[node] = next(clock)
                path.append((node, iter(circuit.inputs(node))))
                break
            last_met[node] = next(clock)
        else:
            node = path.pop()[0]
            left[node] = last_met[node] = next(clock)
    earliest, latest, modules = dict(entered), dict(last_met), []
    for node in left:
        inputs = circuit.inputs(node)
        if all(entered[node] < earliest[source] and latest[source] < left[node] for source in inputs):
            modules.append(node)
        earliest[node] = min([earliest[node], *(earliest[source] for source in inputs)])
        latest[node] = max([latest[node], *(latest[source] for source in inputs)])
    return modules
