from quotes.admin import documents  # noqa: F401
