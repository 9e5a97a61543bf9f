"""Offers, from the first figure typed to the contract.

Start at `calculation.py` for the amounts: it turns a clerk's `Terms` into a `Statement`. An offer's
life runs through `drafts.py`, `issuing.py`, `decisions.py` and `undoing.py`.

    editor/       the page on which a draft is written
    pages/        the pages of an issued offer
    letters/      the offer and the order confirmation as PDFs
    attachments/  the PDFs that go out with an offer
    reports/      sums, export, and what was won and lost
"""
