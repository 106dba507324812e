"""Cases and plans on disk. Whatever cannot be read or written raises one `InputError` with every reason."""
