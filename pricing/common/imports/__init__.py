"""The one way from a file to stored records: upload, preview with column mapping, saving.

Start at `importers.Importer`, which says what a kind of import must provide. `mapping` is what
staff decide about columns and sheets, and `outline` what the preview tells them. `operations`
moves an import from step to step, and `views` and `commands` are its two faces.
"""
