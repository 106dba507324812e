"""What hurts a plan most, and how much of it the plan takes."""
