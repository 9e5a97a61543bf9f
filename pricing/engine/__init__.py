"""Prices as plain Python: frozen dataclasses in and out, with no database, clock or I/O.

`tariff` and `clauses` say what a tariff is. From there, start with the question you have:

What does a row cost on a day?
    `book.PriceBook.level` lays the approved rounds over the base prices, and `levels` adds VAT.
What does a customer pay for these answers?
    `calculation.calculate`. `lines` prices a quantity, `metering` converts its unit, and `amounts`
    works out caps and minimum bills.
How did a round come to its price?
    `adjustment.ClauseRun.reprice`. `indices` reads the values, and `working` rounds each step.
What does one contract cost, and when does that change?
    `contracts.timeline.Timeline`.
Why can a version not be published?
    `checks.check_tariff`.

All rounding is in `rounding`, and the formula language is in `formula`.
"""
