"""A small plant with exponential times as one Markov chain, which shares nothing with the event loop.

A state has each failed unit's row, the units under repair, and the others in their order of arrival.
"""

from collections import defaultdict

import numpy as np
from scipy.sparse import bmat, csr_matrix, diags
from scipy.sparse.linalg import expm_multiply


class Chain:
    def __init__(self, rows, stages, crews, flow):
        self.stages, self.crews, self.flow = stages, crews, flow
        self.modes = defaultdict(list)
        for row in rows:
            self.modes[row["stage"], row["unit"]].append(row)

    def means(self, horizon):
        """Of the model's metrics, from a new start."""
        states = [(frozenset(), frozenset(), ())]
        numbers, moves, rewards = {states[0]: 0}, [], []
        for state in states:
            failed, at_work, queue = state
            made, stops, failures = self.production(dict(failed)), 0.0, 0.0
            for rate, target in self.moves(dict(failed), at_work, queue):
                if numbers.setdefault(target, len(states)) == len(states):
                    states.append(target)
                moves.append((rate, numbers[state], numbers[target]))
                stops += rate * (made == 1 and self.production(dict(target[0])) < 1)
                failures += rate * max(len(target[0]) - len(failed), 0)
            rewards.append([1 - made, made < 1, stops, failures, len(at_work), len(queue)])
        rates, sources, targets = zip(*moves, strict=True)
        matrix = csr_matrix((rates, (sources, targets)), shape=(len(states),) * 2)
        generator = matrix - diags(np.ravel(matrix.sum(axis=1)))
        whole = bmat([[generator, csr_matrix(np.array(rewards, float))], [None, csr_matrix((6, 6))]])
        totals = expm_multiply(whole.T.tocsc() * horizon, np.eye(1, whole.shape[0])[0])[-6:]
        totals[2] += rewards[0][1]
        names = "lost_production downtime stops failures repair_time waiting_for_crew"
        return dict(zip(names.split(), totals, strict=True))

    def healthy(self, stage, failed):
        return [unit for unit in self.modes if unit[0] == stage and unit not in failed]

    def output(self, stage, failed):
        need, healthy = self.stages[stage]["need"], self.healthy(stage, failed)
        units = [unit for unit in self.modes if unit[0] == stage]
        if "capacity" not in self.modes[units[0]][0]:
            return float(len(healthy) >= need)
        shares = [(unit, 1) for unit in healthy]
        for unit in units:
            if unit in failed and failed[unit][1]:
                shares.append((unit, failed[unit][1]))
        return sum(self.modes[unit][0]["capacity"] * share for unit, share in shares[:need])

    def production(self, failed):
        return min(self.flow(*(self.output(stage, failed) for stage in self.stages)), 1)

    def moves(self, failed, at_work, queue):
        for unit in at_work:
            rest = {other: how for other, how in failed.items() if other != unit}
            yield (
                1 / self.modes[unit][failed[unit][0]]["mttr"],
                self.dispatched(rest, at_work - {unit}, queue),
            )
        for stage, rules in self.stages.items():
            for rate, struck in self.shocks(stage, rules, failed) if self.output(stage, failed) else ():
                spares = self.healthy(stage, failed)[rules["need"] :]
                for chance, all_struck in self.starts(stage, failed, struck, spares):
                    if rate * chance:
                        yield (
                            rate * chance,
                            self.dispatched(failed | all_struck, at_work, (*queue, *all_struck)),
                        )

    def shocks(self, stage, rules, failed):
        def how(unit, mode):
            return mode, self.modes[unit][mode].get("remaining", 0)

        healthy = self.healthy(stage, failed)
        for rank, unit in enumerate(healthy):
            for mode, row in enumerate(self.modes[unit]):
                load = 1 if rank < rules["need"] else rules["standby"]
                yield load * (1 - rules["common_cause"]) / row["mtbf"], {unit: how(unit, mode)}
                if rank == 0:
                    struck = {
                        each: how(each, mode if mode < len(self.modes[each]) else 0) for each in healthy
                    }
                    yield rules["common_cause"] / row["mtbf"], struck

    def starts(self, stage, failed, struck, spares):
        rules = self.stages[stage]
        called = [unit for unit in self.healthy(stage, failed | struck)[: rules["need"]] if unit in spares]
        if not called:
            yield 1, struck
            return
        yield 1 - rules["start_failure"], struck
        for chance, more in self.starts(stage, failed, struck | {called[0]: (0, 0)}, spares):
            yield rules["start_failure"] * chance, more

    def dispatched(self, failed, at_work, queue):
        def row(unit):
            return self.modes[unit][failed[unit][0]]

        at_work, waiting = set(at_work), []
        for unit in sorted(queue, key=lambda unit: -row(unit)["priority"]):
            crew, stage = row(unit)["crew"], unit[0]
            has_crew = sum(row(other)["crew"] == crew for other in at_work) < self.crews[crew]
            has_room = sum(other[0] == stage for other in at_work) < self.stages[stage]["crews"]
            (at_work.add if has_crew and has_room else waiting.append)(unit)
        return frozenset(failed.items()), frozenset(at_work), tuple(waiting)
