"""The one kind of error that users are meant to read."""

QUOTE_LENGTH = 40


class Refusal(Exception):
    """Something cannot be done as asked. The message is German and names cause and place."""


def quoted(text: object) -> str:
    """Quote a user's text inside a message, cut so that the message stays readable."""
    shown = str(text)
    return f"„{shown[:QUOTE_LENGTH]}…“" if len(shown) > QUOTE_LENGTH else f"„{shown}“"
