"""What the browser shows: the frame, each view of a run, and the notices in their place."""
