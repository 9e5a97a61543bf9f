"""The panel registry looks here; each panel lives in the package of its subject."""

import customers.contracts.handover.panels
import customers.contracts.panels
import customers.notes.panels
import customers.rises.panels  # noqa: F401
