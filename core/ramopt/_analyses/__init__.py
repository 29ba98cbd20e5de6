"""One file for each verb, from a study to its answer."""
