"""Markov chains: a state space that any model may offer, and models that are written as rules."""
