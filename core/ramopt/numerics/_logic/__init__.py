"""Exact chances of logic over independent events: gates -> circuit -> modules -> nodes -> numbers."""
