"""The model `safety-function`: voting groups of proof-tested channels, in series."""
