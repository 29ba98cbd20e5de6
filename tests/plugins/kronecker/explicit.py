"""The plant's whole product chain, built the slow way and sharing nothing with the plugin."""

import itertools

import numpy as np
import scipy.linalg


def stage_generator(units, need=1, standby=0.0, crews=None):
    """`units` is a list of lists of (mtbf, mttr). Returns the generator and which states are up."""
    every = itertools.product(*([None, *range(len(modes))] for modes in units))
    states = [state for state in every if state.count(None) >= need - 1]
    generator = np.zeros((len(states), len(states)))
    for row, state in enumerate(states):
        running = repairing = 0
        for index, mode in enumerate(state):
            changes = []
            if mode is not None:
                repairing += 1
                if crews is None or repairing <= crews:
                    changes = [(None, 1 / units[index][mode][1])]
            elif state.count(None) >= need:
                running += 1
                share = 1 if running <= need else standby
                changes = [(new, share / mtbf) for new, (mtbf, _) in enumerate(units[index])]
            for new, rate in changes:
                generator[row, states.index((*state[:index], new, *state[index + 1 :]))] = rate
    np.fill_diagonal(generator, -generator.sum(axis=1))
    return generator, np.array([state.count(None) >= need for state in states])


class ProductChain:
    def __init__(self, stages):
        self.generator, self.up = np.zeros((1, 1)), np.array([True])
        for stage in stages:
            own, up = stage_generator(**stage)
            self.generator = np.kron(self.generator, np.eye(len(own))) + np.kron(np.eye(len(self.up)), own)
            self.up = np.outer(self.up, up).ravel()
        # Fixing the first state's weight keeps small probabilities accurate.
        rest = np.linalg.solve(-self.generator[1:, 1:].T, self.generator[0, 1:])
        self.probability = np.concatenate([[1], rest]) / (1 + rest.sum())
        self.availability = self.probability[self.up].sum()
        self.entries = self.probability[self.up] @ self.generator[np.ix_(self.up, ~self.up)]

    def sojourn(self, cover):
        exits = -np.diag(self.generator)[~self.up]
        return (self.probability[~self.up] * exits * np.exp(-exits * cover)).sum()

    def whole(self, cover):
        return (self.entries @ scipy.linalg.expm(self.generator[np.ix_(~self.up, ~self.up)] * cover)).sum()

    def availability_at(self, time):
        return scipy.linalg.expm(self.generator * time)[0, self.up].sum()
