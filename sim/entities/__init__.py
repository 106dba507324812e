"""The things that a replication moves and uses: freight, hubs, vehicles, fleets, the spot market and roads."""
