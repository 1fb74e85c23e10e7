"""Headings as people write them: `Asset ID`, `InServiceDate`, `Age (days)`, `Usage %`."""

import re
from dataclasses import dataclass
from functools import lru_cache
from unicodedata import normalize

from ..units import unit_called

BLANK = "\0 \t\n\u00a0\u2009\u202f\u200b\ufeff"
PERCENT = "%"
METERS = {"km": "km", "kms": "km", "kilometres": "km", "kilometers": "km", "miles": "miles", "cycles": "cycles"}
_SCALE = re.compile(
    r"(?<![0-9/])(?<!per )(in |[x\u00d7] ?)?((1[ ,.]?|['\u2019])?000s?(?![0-9])|thousands?|millions?)( of)?"
)
_FILLERS = {"of", "the", "on", "at"}
_DATE_WORDS = {"date", "dated", "datetime", "timestamp"}
_NUMBERING = {"id", "no", "nr", "num", "number", "code", "tag", "name", "ref"}
_ASSETS = (
    "asset, equipment, equip, unit, machine, serial, vehicle, item, system, specimen, structure, plant, fleet, "
    "bridge, pump, truck, turbine, engine, bus"
)


def plain_name(text: str) -> str:
    """A heading or a code, without its letter case and stray spaces. A number has one spelling: 1.0 is 1."""
    name = re.sub(r"[\s_]+", " ", normalize("NFKC", text).strip(BLANK)).casefold()
    return re.sub(r"^([+-]?[0-9]+)[.,]0{1,2}$", r"\1", name)


@dataclass(frozen=True)
class Heading:
    words: str
    """All its words, in lower case."""
    subject: str
    """Those that are no unit, and not "date"."""
    unit: str | None
    """A time unit, a ratio of two such as "hour/day", `PERCENT`, or anything else that stands for a unit."""
    dated: bool
    scale: float = 1.0
    """What 1 in a cell stands for, as under `Age (1000 h)`."""


@lru_cache(maxsize=4096)
def parse_heading(text: str) -> Heading:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", normalize("NFKC", text[:200])).casefold().replace("#", " no ")
    bracket = re.search(r"[(\[]([^)\]]*)[)\]]", spaced)
    outside = spaced.replace(bracket.group(), " ") if bracket else spaced
    words = [each for each in re.findall(r"[^\W_]+|%|/", outside) if each not in _FILLERS]
    subject, unit = _without_unit(words)
    scale = 1.0
    if bracket:
        inside = bracket.group(1).strip()
        if times := _SCALE.search(inside):
            inside, scale = inside.replace(times.group(), " ").strip(), 1e6 if "million" in times.group() else 1e3
        unit = _without_unit(re.findall(r"[^\W_]+|%|/", inside))[1] or unit or inside or None
    dated = not _DATE_WORDS.isdisjoint(subject)
    subject = [each for each in subject if each not in _DATE_WORDS and each != "/"]
    return Heading(" ".join(words), " ".join(subject), unit, dated, scale)


def _without_unit(words: list[str]) -> tuple[list[str], str | None]:
    for place, word in enumerate(words):
        unit = PERCENT if word in (PERCENT, "percent", "pct") else METERS.get(word) or unit_called(word)
        # Beside other words, "min" and "s" are seldom units unless they come last.
        if not unit or (word in ("min", "second", "s", "d", "w", "y", "sec", "mo") and place < len(words) - 1):
            continue
        before, after = words[:place], words[place + 1 :]
        if before[-1:] == ["in"]:
            before.pop()
        if len(after) > 1 and after[0] in ("per", "a", "/") and (per := unit_called(after[1])):
            unit, after = f"{unit}/{per}", after[2:]
        return before + after, unit
    return words, None


@dataclass(frozen=True)
class Role:
    """What a column may serve as. Its spellings are lower-case words, parted by commas.

    "X date" stands for X with any word for a date, and "X hours" for X with any unit; plain X stands for all three.
    """

    spellings: str = ""
    hints: str = ""
    """Headings that may mean it, but too often do not. They earn a warning, and are not used."""
    measured: bool = False
    """Whether its heading may hold a unit or the word "date"."""

    def rank(self, heading: Heading, hinted: bool = False) -> int | None:
        """The place of the first spelling that fits."""
        forms = {heading.words} - {""}
        if self.measured:
            forms |= {heading.subject} - {""}
            if heading.dated:
                forms.add(f"{heading.subject} date".strip())
            if heading.unit not in (None, PERCENT):
                forms.add(f"{heading.subject} hours".strip())
        elif (words := heading.words.split()) and words[-1] in _NUMBERING:
            forms.add(" ".join([*words[:-1], "id"]))
        known = (self.hints if hinted else self.spellings).split(", ")
        return next((place for place, each in enumerate(known) if each in forms), None)


ASSET = Role(", ".join([*(f"{each} id, {each}" for each in _ASSETS.split(", ")), "id"]))
"""A heading that ends in a word for a number, as `Unit No` does, stands for "X id"."""
NEW_SINCE = (
    "in service, inservice, installed, install date, installation date, commissioned, commissioning date, built, "
    "build date, construction hours, fitted date, entered service, install year, installation year, build year, "
    "year manufacture, manufacture year, manufactured, manufacture date"
)
