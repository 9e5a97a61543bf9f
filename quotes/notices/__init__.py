"""Price notices: a letter for each contract, and the run that issues and delivers them.

Which letters are due is settled below, in `customers.contracts.told`. Start at `letters.py` for
what a notice says, and at `runs.py` for how it goes out.
"""
