"""One module per command. Both build on `customers.exchange.commands`."""
