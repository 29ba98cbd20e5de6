"""Expressions as gates: steps -> terms -> a rule, a weighted gate, a partition or a truth table."""
