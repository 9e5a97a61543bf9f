import config.accounts.admin  # noqa: F401
