"""From a study file to a Study, and from a Study to a Result."""
