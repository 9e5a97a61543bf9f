"""What one contract costs on each day of its life. Start with `timeline.Timeline`.

The timeline asks `version.PricedVersion` for each row's general history (`row_history`), and
`own_prices.follow` lays the contract's own terms (`terms`) over that.
"""
