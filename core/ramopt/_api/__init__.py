"""The public faces, and the only place that ties the steps together."""
