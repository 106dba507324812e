"""What the models that allocate nodes to hubs have in common."""
