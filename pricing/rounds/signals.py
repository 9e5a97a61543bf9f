"""What the rounds ask of and tell higher apps, which they must not import."""

from django.dispatch import Signal

# Sent with `version` and `today`. A receiver returns whether anyone still pays its prices.
is_version_in_use = Signal()

# Sent with `price_round`, inside the transaction that approves it.
round_approved = Signal()
