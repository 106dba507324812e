"""`twin sweep`: one case under many settings, on the same days."""
