"""A plan made ready to run: its lines and their rules, the routes over them, and the limits of the world."""
