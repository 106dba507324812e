"""Each morning's orders, shared out again among the leased rooms."""
