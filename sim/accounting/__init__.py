"""From flat records to bills, tables and statistics."""
