"""What one contract costs on each day of its life. Start with `timeline.Timeline`.

The timeline asks `version.PricedVersion` for each row's general history (`row_history`), and
`own_prices.follow` lays the contract's own terms (`terms`) over that. A day's result is a
`price_list.PriceList`, and `due.ToldRecord` compares it with what the customer was `told`.
"""
