"""Offers, from the first figure typed to the contract."""
