"""Django looks for admin classes here; each lives in the package of its subject."""

import pricing.indices.admin
import pricing.suppliers.admin
import pricing.suppliers.vat_admin
import pricing.tariffs.admin  # noqa: F401
