"""The routes, a module for each subject. Each is a promise for good, so add sparingly."""
