"""The cheapest inspection rule for one asset, by policy iteration."""
