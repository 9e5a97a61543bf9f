"""What documents need to ask the packages above them."""

from django.dispatch import Signal

# Sent with `document` before it is mailed. A receiver that knows it to be outdated answers with
# a German sentence that says so, and the mail then waits for a person's confirmation.
mail_cautions = Signal()
