"""All that is printed: offers, price sheets and price notices.

Start at `documents/`, on which the other three build.
"""
