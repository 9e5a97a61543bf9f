from pricing.admin import suppliers, vat  # noqa: F401
