"""Results in the store: writing them back, reading them, and their history."""
