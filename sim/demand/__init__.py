"""What comes at a network from outside: orders and disruptions, drawn with no knowledge of the plan."""
