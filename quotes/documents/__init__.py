"""What every printed thing shares: the renderer, the letter layout, the store and the mail."""
