"""The example tariffs, and how they are loaded."""
