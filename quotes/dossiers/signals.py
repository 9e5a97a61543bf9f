"""What erasing tells the app above."""

from django.dispatch import Signal

# Sent within the transaction that erases a customer. A receiver drops whatever it has stored that
# may quote a customer without a relation to one, such as a kept answer to a form. It tells the
# user of what it cannot drop by calling the argument `warn`.
customer_erased = Signal()
