"""fleetsim's own policies. The core finds them by entry point, as it finds anybody's.

Each class takes the keys of its `kind` in a scenario file.
"""

from .age_replacement import AgeReplacement
from .block_replacement import BlockReplacement
from .covariates.policy import AdaptiveThreshold
from .kijima.policy import KijimaRepair
from .last_exit.policy import LastExit
from .optimal.policy import OptimalInspection
from .planning.planner import MipPlan
from .run_to_failure import RunToFailure
from .screening.policy import PeriodicScreening

__all__ = [
    "AdaptiveThreshold",
    "AgeReplacement",
    "BlockReplacement",
    "KijimaRepair",
    "LastExit",
    "MipPlan",
    "OptimalInspection",
    "PeriodicScreening",
    "RunToFailure",
]
