"""From a candidate through the model, the costs and the uncertainty set to the verdict of the goal."""
