"""Other people's formats, turned into cases. Each kind is a function from its files to an `Imported`."""
