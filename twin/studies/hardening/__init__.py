"""`twin harden`: the simulation corrects the optimiser."""
