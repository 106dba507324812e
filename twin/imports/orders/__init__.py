"""An order history, as a case's demand, its patterns and the orders to replay."""
