"""What a column's heading says: the role of the column, and perhaps its unit."""

import re
import unicodedata
from functools import cache
from itertools import product
from typing import NamedTuple

from spacheck.importing.units import UNITS

AXES = ("latitude", "longitude", "x", "y")
ANGLE_PARTS = ("minutes", "seconds", "hemisphere")
FREQUENCIES = ("low-frequency", "high-frequency", "bandwidth")
ROLES = (
    *FREQUENCIES,
    *("id", "bid", "ask", "side", "demand", "power", "power-unit", "threshold", *AXES),
    *(f"receiver-{axis}" for axis in AXES),
    *(f"{axis}-{part}" for axis in AXES[:2] for part in ANGLE_PARTS),
)

_AXIS_WORDS = {
    "latitude": "lat latitude",
    "longitude": "lon long lng longitude",
    "x": "x easting xpos posx xcoord coordx xcoordinate xposition positionx pointx",
    "y": "y northing ypos posy ycoord coordy ycoordinate yposition positiony pointy",
}
_PART_WORDS = {
    "minutes": "m min mins minutes",
    "seconds": "sec secs seconds",
    "hemisphere": "dir direction hem hemisphere ns ew",
}
_SITE = "- tx transmitter site station antenna ant cell tower bs decimal dec gps geo"
_RECEIVER = "rx receiver recv"
_DEGREES = "- d deg degree degrees dd dec decimal decimaldegrees dms wgs84 nad83 nad27"
_MONEY = "- usd eur gbp cad aud chf jpy inr dollars euros cents perchannel perunit"
# These are not enough to go on, but the column must not be overlooked.
_VAGUE_UNITS = {"power": ["db"], "position": ["deg", "degrees"], "threshold": ["dbm"]}

# A heading that only may mean the role gives way to one that surely does.
_SURE = {
    "id": "id siteid facid facilityid stationid bidderid buyerid cbsdid txid transmitterid",
    "bid": "bid bids bidprice bidamount bidvalue",
    "ask": "ask asks askprice askingprice askamount",
    "side": "side buysell",
    "demand": "demand demands channeldemand channelswanted channelsrequested requestedchannels "
    "channelsneeded channelsdemanded",
    "power": "power pwr txpower txpwr powertx ptx transmitpower transmitterpower maxpower "
    "transmissionpower erp maxerp effectiveerp eirp maxeirp eirpmax eirp10mhz",
    "low-frequency": "lowfrequency lowfreq startfrequency",
    "high-frequency": "highfrequency highfreq endfrequency stopfrequency",
    "bandwidth": "bandwidth channelwidth channelbandwidth",
    "power-unit": "powerunit powerunits erpunit erpunits eirpunit eirpunits",
    "threshold": "threshold sinrthreshold snrthreshold thresholdsinr minsinr sinrmin "
    "requiredsinr targetsinr sinrtarget",
}
_LIKELY = {
    "id": "name sitename stationname biddername bidder buyer identifier cellid towerid "
    "cbsdserialnumber",
    "bid": "value valuation price amount",
    "ask": "cost",
    "power": "eirpcapability",
    "demand": "channels numchannels nchannels quantity qty",
    "power-unit": "unit units",
    "threshold": "sinr snr beta",
}
_POSSIBLE = {"id": "site station call callsign label company operator licensee"}

BRACKETED = re.compile(r"(.+?)[(\[]([^()\[\]]*)[)\]]\W*", re.DOTALL)
LONGEST_HEADING = 200


class Meaning(NamedTuple):
    role: str
    unit: str = ""  # As the heading spells it, which may be no unit that is known.
    rank: int = 0  # 0 is the surest.


def squash(text: str) -> str:
    """Without letter case, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", text).casefold()))


def base_role(role: str) -> str:
    """A bidder's further receivers have roles such as receiver2-x."""
    return re.sub(r"^receiver\d+", "receiver", role)


def quantity_of(role: str) -> str | None:
    """The key in UNITS, for a role that has units."""
    return "position" if role.split("-")[-1] in ("x", "y") else role if role in UNITS else None


def _words(text: str) -> list[str]:
    return [word.strip("-") for word in text.split()]


def _suffixes(role: str) -> list[str]:
    if quantity := quantity_of(role):
        words = [word for unit in UNITS[quantity] for word in unit.spellings.split()]
        words += _VAGUE_UNITS[quantity]
        return ["", *words, *(f"in{word}" for word in words)]
    if role.endswith(("latitude", "longitude")):
        sides = "- n north south" if role.endswith("latitude") else "- e w east west"
        return [a + b for a, b in product(_words(_DEGREES), _words(sides))]
    if role in FREQUENCIES:
        return ["", "hz", "khz", "mhz", "ghz"]
    return _words(_MONEY) if role in ("bid", "ask") else [""]


@cache
def _vocabulary() -> dict[str, Meaning]:
    stems = [
        (role, word, rank)
        for rank, table in enumerate((_SURE, _LIKELY, _POSSIBLE))
        for role, words in table.items()
        for word in words.split()
    ]
    for axis, words in _AXIS_WORDS.items():
        for role, owners in ((axis, _SITE), (f"receiver-{axis}", _RECEIVER)):
            for word, owner in product(words.split(), _words(owners)):
                stems += [(role, owner + word, 0), (role, word + owner, 0)]
    for axis, (part, words) in product(AXES[:2], _PART_WORDS.items()):
        pairs = product(_AXIS_WORDS[axis].split(), words.split())
        stems += [(f"{axis}-{part}", word + ending, 0) for word, ending in pairs]
    stems += [("latitude-seconds", "lats", 0), ("longitude-seconds", "lons", 0)]
    suffixes = {role: _suffixes(role) for role in ROLES}
    known = {word: Meaning("power", word, 1) for word in ("watts", "kw", "dbm", "dbw")}
    for role, stem, rank in stems:
        for suffix in suffixes[role]:
            known.setdefault(stem + suffix, Meaning(role, suffix.removeprefix("in"), rank))
    return known


def meaning_of(heading: str) -> Meaning | None:
    if len(heading) > LONGEST_HEADING:
        return None
    if found := _look_up(squash(heading)):
        return found
    parts = BRACKETED.fullmatch(heading)
    if parts and (found := _look_up(squash(parts[1]))):
        return found._replace(unit=found.unit or squash(parts[2]).removeprefix("in"))
    # Flattened JSON, as in installationParam.latitude.
    nested = re.fullmatch(r"(?:\w+\.)*(?:installation|operation)Param\.(?:\w+\.)*(\w+)", heading)
    return _look_up(squash(nested[1])) if nested else None


def _look_up(key: str) -> Meaning | None:
    if found := _vocabulary().get(key):
        return found
    numbered = re.fullmatch(r"(\D+)(\d{1,2})(\D*)", key, re.ASCII)
    found = _vocabulary().get(numbered[1] + numbered[3]) if numbered else None
    if numbered and found and found.role.startswith("receiver"):
        return found._replace(role=found.role.replace("-", f"{int(numbered[2])}-"))
    return None


def words_in(heading: str) -> list[str]:
    return re.findall(r"[^\W_]+", heading.casefold())
