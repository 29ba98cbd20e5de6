"""The run of an optimizer: its record and proof, the journal, and workers."""
