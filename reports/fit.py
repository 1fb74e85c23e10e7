"""The page of a fit."""

from pathlib import Path

import altair as alt

from fleetsim import Fit
from fleetsim.fitting.pictures import Picture

from .page import Block, write_page
from .style import INK, PALETTE, Chart, amount, colour, finished, source


def _drawn(fit: Fit, picture: Picture) -> Chart:
    across, up = picture.axes
    x = amount(alt.X, "x", f"{across} ({f'{fit._unit}s' if fit._unit else 'unit of the records'})", picture.fitted)
    y, tints = (
        amount(alt.Y, "y", up, picture.seen),
        colour("series", picture.fitted["series"].unique(maintain_order=True).to_list(), PALETTE),
    )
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


def write_fit(fit: Fit, path: Path) -> None:
    picture = fit._picture()
    parameters, *ranking = (Block(headings=headings, rows=rows) for headings, rows in fit._tables())
    write_page(
        path,
        title=fit._source,
        subtitle=fit.basis,
        lead=f"The {fit.law['kind']} law fits best." if ranking else f"The fitted {fit.law['kind']} law.",
        top=[Block(picture.title, chart=_drawn(fit, picture)), parameters, Block(code=fit.to_toml())],
        warnings=list(fit.warnings),
        sections={"The laws by AIC": ranking},
    )
