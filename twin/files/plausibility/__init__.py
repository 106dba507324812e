"""What is valid in a case, but surely or probably wrong."""
