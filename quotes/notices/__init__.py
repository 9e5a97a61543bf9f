"""Price notices: a letter for each contract, and the run that issues and delivers them."""
