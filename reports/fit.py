"""The page of a fit."""

from pathlib import Path

import altair as alt

from fleetsim import Fit
from fleetsim.fitting.pictures import Picture

from .page import Block, write_page
from .style import INK, PALETTE, Chart, amount, colour, finished, source

_MOST_GROUPS = 20


def _drawn(fit: Fit, picture: Picture) -> Chart:
    across, up = picture.axes
    x = amount(alt.X, "x", f"{across} ({fit._units.removeprefix('the ')})", picture.fitted)
    y = amount(alt.Y, "y", up, picture.seen)
    tints = colour("series", picture.fitted["series"].unique(maintain_order=True).to_list(), PALETTE)
    seen = source(picture.seen).encode(x, y)
    if picture.style == "steps":
        seen = seen.mark_line(interpolate="step-after", color=INK)
    elif picture.style == "paths":
        seen = seen.mark_line(color="#aab4bd", size=1).encode(detail="series:N")
    else:
        seen = seen.mark_point(filled=True, size=60, opacity=1).encode(tints)
    return (seen + source(picture.fitted).mark_line(size=2).encode(x, y, tints)).properties(height=320)


def fit_chart(fit: Fit) -> Chart:
    return finished(_drawn(fit, fit._picture()))


def _blocks(fit: Fit) -> list[Block]:
    """The picture, the parameters, and the ranking if there is one."""
    picture = fit._picture()
    return [Block(picture.title, chart=_drawn(fit, picture)), *(Block(headings=h, rows=r) for h, r in fit._tables())]


def write_fit(fit: Fit, path: Path) -> None:
    picture, parameters, *ranking = _blocks(fit)
    read, law = Block(code="\n".join(fit._summary.lines())), Block(code=fit.to_toml())
    lead = f"The {fit.law['kind']} law fits best." if ranking else f"The fitted {fit.law['kind']} law."
    top, sections = [read, picture, parameters, law], {"The laws by AIC": ranking}
    if fit.groups:
        lead, top = f"A law for each of {len(fit.groups)} {'modes' if fit._today.modes else 'groups'}.", [read, law]
        shown = list(fit.groups.items())[:_MOST_GROUPS]
        sections = {f"{name}: {each.basis}": _blocks(each) for name, each in shown}
        sections["All together"] = [picture, parameters, *ranking]
    sections["The doubt about the law"] = [Block(code=fit._doubt_toml(), folded=True)]
    write_page(
        path,
        title=fit._summary.file,
        subtitle=fit.basis,
        lead=lead,
        top=top,
        warnings=list(fit.warnings),
        sections=sections,
    )
