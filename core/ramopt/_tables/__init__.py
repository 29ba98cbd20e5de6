"""Tables as people save them. Whatever could be read in two ways is refused."""
