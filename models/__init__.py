"""Cases, plans, the checker and the optimisation models. Nothing here reads a file, prints or simulates."""
