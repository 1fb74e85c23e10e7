"""The stated limits. Each is far above real use; past it, input is refused before any work is done."""

SCENARIO_BYTES = 5_000_000
TABLE_BYTES = 500_000_000
NESTING = 20
COMPONENTS = 1_000_000
STATES = 200
POLICIES = 200
REPLICATIONS = 1_000_000
YEARS = 20_000
SHIFTS = 2_000_000
JOBS_PER_REPLICATION = 2_000_000_000
NUMBER = 1e30
