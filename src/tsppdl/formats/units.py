"""This module recognises units and clock times in cells and headers, and converts amounts."""

import re
import unicodedata
from fractions import Fraction
from typing import NamedTuple

from tsppdl.problem.loads import as_written
from tsppdl.problem.times import MINUTES_A_DAY


class Unit(NamedTuple):
    """A unit has a `size` relative to the other units of its `measure`, such as weight."""

    name: str
    measure: str
    size: Fraction


# The measure, the size, and the spellings, of which the first is shown.
_OF_LOADS = (
    ("weight", "0.001", "g gram grams"),
    ("weight", "1", "kg kgs kilo kilos kilogram kilograms kgm кг"),
    ("weight", "1000", "t tonne tonnes tonnen toneladas mt tne т"),
    ("weight", "0.45359237", "lb lbs lbr pound pounds"),
    ("weight in tons", "1", "tons ton"),  # of which there are three sizes
    ("volume", "1", "l ltr litre litres liter liters"),
    ("volume", "1000", "m3 cbm"),
    ("volume", "28.316846592", "ft3 cuft cft"),
    ("pallets", "1", "pallets pallet pal plt plts paletten palettes"),
    ("pieces", "1", "pieces piece pcs pc units unit items item stk"),
    ("boxes", "1", "boxes box cartons carton crates crate cases parcels packages"),
    ("loading metres", "1", "ldm"),
)
_OF_COSTS = (
    ("length", "1", "m metre metres meter meters м"),
    ("length", "1000", "km kms kilometre kilometres kilometer kilometers км"),
    ("length", "0.3048", "ft feet"),
    ("length", "1609.344", "mi mile miles"),
    ("time", "1", "s sec secs second seconds sek sekunden"),
    ("time", "60", "min mins minute minutes minuten мин"),
    ("time", "3600", "h hr hrs hour hours std stunden"),
    ("time", "86400", "d day days"),
    ("euros", "1", "€ eur euro euros"),
    ("dollars", "1", "$ usd"),
    ("pounds sterling", "1", "£ gbp"),
    ("francs", "1", "chf"),
)
_UNITS = {
    spelling: Unit(spellings.split()[0], measure, Fraction(size))
    for measure, size, spellings in _OF_LOADS + _OF_COSTS
    for spelling in spellings.split()
}
MINUTES = _UNITS["min"]
LOAD_MEASURES = {measure for measure, _, _ in _OF_LOADS}

_CLOCK = re.compile(r"(?:(\d{1,6}) days?,? )?(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:[.,]\d{1,9})?))?")
_PART = r"(\d{1,9}) ?([a-z]+)\.? ?"


def unit_named(text: str) -> Unit | None:
    return _UNITS.get(unicodedata.normalize("NFKC", text).lower().replace("^", "").strip(" .()[]"))


def header_words(header: str) -> list[str]:
    """Split a header into lower-case words: `grossWeight_kg` gives gross, weight and kg."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", header))
    return re.findall(r"[^\W_]+|[€$£]", spaced.lower())


def unit_in_header(header: str) -> Unit | None:
    """Return the unit at a header's end or in brackets, as in `weight_kg` or `Weight (t) net`."""
    words = header_words(header)
    if not words or (len(words) == 1 and len(words[0]) == 1) or "/" in header or "per" in words:
        return None
    return next(filter(None, map(unit_named, [words[-1], *bracketed(header)])), None)


def bracketed(header: str) -> list[str]:
    return re.findall(r"[(\[](.*?)[)\]]", header)


def split_unit(text: str) -> tuple[str, Unit | None]:
    """Return the text without its trailing unit or leading currency, and that unit or None."""
    after = re.fullmatch(r"(.*?\d)\s*([^\d\s.,][^\d\s]*3?)", text)
    if after and (unit := unit_named(after[2])):
        return after[1], unit
    before = re.fullmatch(r"([^\d\s.,+-]+)\s*(-?\d.*)", text)
    if before and (unit := unit_named(before[1])) and unit.size == 1 and unit.name in "€$£chf":
        return before[2], unit
    return text, None


def clock_minutes(text: str) -> float | None:
    """Return the minutes in `1:05`, `1:05:30`, `1 h 5 min` or `PT1H5M`; None for other text."""
    text = " ".join(text.lower().split())
    if clock := _CLOCK.fullmatch(text):
        days, hours, minutes, seconds = (
            Fraction(part.replace(",", ".")) for part in clock.groups("0")
        )
        return float(MINUTES_A_DAY * days + 60 * hours + minutes + seconds / 60)
    spelled = re.sub(r"^(\d+ ?h ?[0-5]\d)$", r"\1m", text.removeprefix("pt"))
    if not re.fullmatch(f"(?:{_PART})+", spelled):
        return None
    parts = re.findall(_PART, spelled)
    if len(parts) < 2 and not text.startswith("pt"):
        return None  # an amount with one unit, in which `m` means metres
    total = Fraction(0)
    for amount, word in parts:
        unit = MINUTES if word == "m" else unit_named(word)
        if unit is None or unit.measure != "time":
            return None
        total += int(amount) * unit.size / MINUTES.size
    return float(total)


def converted(value: float, unit: Unit | None, target: Unit | None) -> float:
    """Convert a value exactly, so that 0.35 t is 350 kg. It stays if either unit is unknown."""
    if unit is None or target is None or unit == target:
        return value
    return float(as_written(value) * unit.size / target.size)
