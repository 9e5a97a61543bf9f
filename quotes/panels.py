"""The panel registry looks here; each panel lives in the package of its subject."""

import quotes.cancellations.panels
import quotes.documents.panels
import quotes.dossiers.panels
import quotes.notices.panels
import quotes.offers.panels
import quotes.public.panels
import quotes.sheets.panels
import quotes.workbench.panels  # noqa: F401
