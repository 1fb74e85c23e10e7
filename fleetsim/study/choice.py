"""Which engine runs each policy."""

from ..errors import InputError
from ..scenario.advice import expected_jobs
from ..scenario.model import Scenario
from .batch import Subject

_SECONDS_A_JOB = 25e-6


def choose_engines(scenario: Scenario, engine: str, talk: bool) -> tuple[list[Subject], dict[str, str], float]:
    """Each policy with its engine, the reason for each, and a guess at the seconds of work on one core."""
    if engine not in ("auto", "simpy"):
        raise InputError(f"engine: {engine!r} is not an engine; choose auto or simpy")
    alternatives = scenario._alternatives.values()
    jobs = sum(sum(expected_jobs(each).values()) for each in alternatives) * scenario._settings.replications
    subjects = [Subject(each, "simpy", number) for number, each in enumerate(alternatives, 1)]
    return subjects, dict.fromkeys(scenario.policies, "it is the reference engine"), jobs * _SECONDS_A_JOB
