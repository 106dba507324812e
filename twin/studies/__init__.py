"""What a user can ask of a case: check, plan, simulate, run, compare."""
