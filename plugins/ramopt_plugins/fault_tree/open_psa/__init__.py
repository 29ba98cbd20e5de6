"""The fault-tree layer of the Open-PSA model exchange format, as the keys of a study."""
