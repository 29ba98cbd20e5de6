"""A study as an optimizer sees it: variables, a goal, and a way to evaluate candidates."""
