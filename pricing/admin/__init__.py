from pricing.admin import indices, suppliers, vat  # noqa: F401
