def schema() -> None:
    """Print the scenario format as a JSON Schema, for an editor to complete and check files with."""
    from ..scenario.schema import scenario_schema
    from ..terminal import show_json

    show_json(scenario_schema())
