"""Where documents and uploads lie: in the home, or in an S3 bucket. Start at `options.py`.

`references.py` knows which files the database names; backups, `verify` and pruning build on it.
"""
