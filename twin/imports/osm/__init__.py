"""An OpenStreetMap extract as a case's distances, times and street map."""
