"""The pages about index values, one module each."""
