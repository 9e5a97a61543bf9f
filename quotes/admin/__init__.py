from quotes.admin import documents, offers  # noqa: F401
