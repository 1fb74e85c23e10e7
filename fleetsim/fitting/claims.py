"""What lifetimes show beside their law: whether the hazard rises, and whether repairs renew."""

from collections.abc import Iterator

from .families import FAMILIES
from .histories import Histories
from .lifetimes import fit_lifetime, log_likelihood
from .likelihood import Fitted, NoFit, rough_top, safe

FEW = 20
_MUCH_BETTER = 4.0
"""In log-likelihood: beyond what one more parameter gains by luck, 199 times in 200."""


def lifetime_warnings(data: Histories, found: list[Fitted], keep: float | None, kijima: int) -> Iterator[str]:
    if (failures := int(data.failures.sum())) < FEW:
        yield f"there are only {failures} failure(s), so the intervals are wide and themselves rough"
    if keep is not None and data.follows_failures:
        yield from _repairs(data.sample, keep, kijima)
    yield from _hazard(data, found, keep, kijima)


def _hazard(data: Histories, found: list[Fitted], keep: float | None, kijima: int) -> Iterator[str]:
    """Judged by Weibull's shape, whatever law was asked for."""
    best = found[0].kind
    weibull = next((each for each in found if each.kind == "weibull"), None)
    try:
        weibull = weibull or fit_lifetime(data, "weibull", keep, kijima)
    except NoFit:
        if best == "exponential":
            yield (
                "the failures bunch too closely to show how the hazard changes with age, so do not trust a constant one"
            )
        return
    _, low, high = weibull.parameters["shape"]
    shape = f"Weibull's shape is from {low:.2f} to {high:.2f}"
    if high < 1 and best != "lognormal":
        yield f"the hazard falls with age ({shape}), so planned replacement cannot pay"
    elif low <= 1:
        yield f"the records do not show that the hazard rises with age ({shape}), so replacement may not pay"
    elif best == "exponential":
        yield f"the hazard rises with age ({shape}), which an exponential law cannot show; try --law weibull"


def _repairs(data: Histories, keep: float, kijima: int) -> Iterator[str]:
    family, life = FAMILIES["weibull"], data.typical_life

    def top(share: float) -> float:
        height = log_likelihood(data, family, life, share, kijima)
        return safe(height)(rough_top(height, family.start))

    highest, share = max((top(each), each) for each in {0.0, 0.3, 0.6, 1.0} - {keep})
    if (gain := highest - top(keep)) > _MUCH_BETTER:
        better = {0.0: "renewal", 1.0: "minimal repair"}.get(share, "imperfect repair")
        yield (
            f"{better} fits much better than {'renewal' if keep == 0 else f'--keep {keep:g}'} "
            f"(a keep of {share:g} gains {gain:,.0f} in log-likelihood); "
            f"give --kijima 2{'' if keep == 0 else ' and no --keep'} to estimate what a repair leaves"
        )
