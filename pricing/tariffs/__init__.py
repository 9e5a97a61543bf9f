"""The tariff editor: drafting, checking and publishing the versions of a tariff.

Start at `operations.py` for whole versions, and at `parts.py` for what is inside one.
`forms` is the editing page, `pasting` reads the clipboard, and `filling` types that into the page.
"""
