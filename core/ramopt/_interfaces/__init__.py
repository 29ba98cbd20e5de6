"""What plugins implement: the four interfaces, their variables and the optional protocols."""
