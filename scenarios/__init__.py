"""Ready scenarios: every TOML file beside this one. `fleetsim example` lists them."""

FLAGSHIP = "mine"
