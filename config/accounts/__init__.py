"""Who may sign in, how, and with which roles. Start at `urls.py`.

A sign-in begins in `sign_in.py` or `single_sign_on/`, and allauth then asks for the
`second_factor/`. `sessions.py` checks each later request, and `log.py` records what happened.
"""
