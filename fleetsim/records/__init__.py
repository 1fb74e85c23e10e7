"""Read users' tables, and fit laws to them."""
