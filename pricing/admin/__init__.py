from pricing.admin import indices, suppliers, tariffs, vat  # noqa: F401
