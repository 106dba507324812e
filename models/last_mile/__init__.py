"""What the two last-mile models, micro-hubs and vrptw, have in common."""
