"""A spectrum market from a sheet, with whatever the sheet lacks filled in."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import TypeVar

from spacheck.core.numbers import counted
from spacheck.domains.spectrum.geometric import GeometricNetwork, Position, Station
from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.importing import draws
from spacheck.importing.account import Renamed, name_rows
from spacheck.importing.neighbours import Point, nearest
from spacheck.importing.positions import read_positions
from spacheck.importing.quantities import read_demands, read_measures, read_money
from spacheck.importing.sheet import Sheet
from spacheck.importing.widths import channel_width

MAX_SITES = 200_000

_Value = TypeVar("_Value")
_Neighbours = dict[Point, list[tuple[float, Point]]]

_RECEIVER_RULE = (
    "one, in a random direction, at 50 to 100% of the distance to the third-nearest site, "
    "or of the usable range if that is shorter"
)


def spectrum_market(sheet: Sheet) -> SpectrumMarket:
    options = sheet.options
    if sheet.size > MAX_SITES:
        sheet.table.fail(f"more than the limit of {MAX_SITES:,} sites")
    transmitters, receivers = read_positions(sheet) or _drawn_positions(sheet)
    ids = _ids(sheet)
    bids = _column(sheet, "bid", read_money, draws.bid, "uniform from 0.01 to 100")
    most = min(draws.MOST_DEMAND, options.channels or draws.CHANNELS)
    how = f"uniform from 1 to {counted(most, 'channel')}"
    band = cache(partial(channel_width, sheet))  # Only a power per MHz asks for it.
    read_powers = partial(read_measures, width=lambda: band()[0])
    given = read_powers(sheet, "power") if "power" in sheet else []
    by_width = band()[1] if band.cache_info().currsize else None
    demands = _column(
        sheet, "demand", read_demands, lambda draw: 1 + int(draw() * most), how, by_width
    )
    powers = _column(sheet, "power", lambda *_: given, lambda _: draws.POWER, f"{draws.POWER} W")
    how = f"{draws.THRESHOLD} (linear)"
    thresholds = _column(sheet, "threshold", read_measures, lambda _: draws.THRESHOLD, how)
    path_loss = draws.PATH_LOSS if options.path_loss is None else options.path_loss
    noise = draws.NOISE if options.noise is None else options.noise
    points = [(float(x), float(y)) for x, y in transmitters]
    neighbours = nearest(points, draws.RIVALS)

    sheet.record_filled("receivers", (not places for places in receivers), _RECEIVER_RULE)
    draw = draws.stream(options.seed, "receivers")
    for point, places, power, threshold in zip(points, receivers, powers, thresholds):
        if not places:
            near, reach = neighbours[point], draws.reach(power, threshold, noise, path_loss)
            places.append(draws.receiver(draw, point, near[-1][0] if near else None, reach))
    network = GeometricNetwork(
        channels=_channels(sheet, demands),
        noise=noise,
        path_loss=path_loss,
        thresholds=tuple(thresholds),
        stations=tuple(map(Station, powers, transmitters, map(tuple, receivers))),
    )
    settings = {"channels": network.channels, "path_loss": path_loss, "noise": noise}
    for name, value in settings.items():
        source = "default" if getattr(options, name) is None else "option"
        sheet.account.settings[name] = {"value": value, "from": source}
    _count_competition(sheet, network, points, neighbours)
    return SpectrumMarket(network, tuple(bids), tuple(demands), ids)


def _column(
    sheet: Sheet,
    role: str,
    read: Callable[[Sheet, str], Sequence[_Value | None]],
    make: Callable[[draws.Draw], _Value],
    how: str,
    implied: Sequence[_Value | None] | None = None,
) -> list[_Value]:
    """What the file gives, with the rest made as `how` describes."""
    given = read(sheet, role) if role in sheet else implied or [None] * sheet.size
    if role in sheet and not sheet.options.fill_blanks:
        sheet.complete(role, given, f". Add --fill-blanks to fill empty cells ({how})")
    sheet.record_filled(role, (value is None for value in given), how)
    draw = draws.stream(sheet.options.seed, role)
    return [make(draw) if value is None else value for value in given]


def _drawn_positions(sheet: Sheet) -> tuple[list[Position], list[list[Position]]]:
    for role in ("ask", "side"):
        if role in sheet:
            advice = f"Add --kind plain, or leave the column out with {sheet.ignore_option(role)}"
            sheet.fail(role, None, f"a spectrum market has no sellers. {advice}")
    if "bid" not in sheet:
        sheet.table.fail(
            f"found neither positions nor bids among {', '.join(sheet.table.headings[:30])}. Name "
            "them: --column latitude=HEADING --column longitude=HEADING, or --column bid=HEADING"
        )
    side, draw = draws.square_side(sheet.size), draws.stream(sheet.options.seed, "transmitter")
    how = f"uniform in a square of side {side:,} m"
    sheet.record_filled("transmitter", [True] * sheet.size, how)
    places: list[Position] = [(int(draw() * side), int(draw() * side)) for _ in range(sheet.size)]
    return places, [[] for _ in places]


def _ids(sheet: Sheet) -> tuple[str, ...]:
    """A blank or repeated id gets a new one, which no other row has or will have."""
    given = [""] * sheet.size
    if "id" in sheet:
        given = sheet.texts("id")
        sheet.record("id")
    sheet.record_filled("id", (not text for text in given), "S1, S2, ... in file order")
    reserved, ids = set(given), []
    copies: dict[str, int] = {}  # The last number that each id was given.
    for index, (row, text) in enumerate(zip(sheet.table.rows, given)):
        name = stem = text or f"S{index + 1}"
        copy = copies.get(text, 1)
        while name in reserved and (not text or text in copies):
            copy += 1
            name = f"{stem}-{copy}"
        if text in copies:
            sheet.account.renamed.append(Renamed(row.number, text, name))
        if text:
            copies[text] = copy
        reserved.add(name)
        ids.append(name)
    return tuple(ids)


def _channels(sheet: Sheet, demands: list[int]) -> int:
    # With the paper's ten channels, a handful of bidders would all win for nothing.
    channels = sheet.options.channels or max(*demands, min(draws.CHANNELS, sum(demands) // 2))
    if rows := sheet.rows_where(demand > channels for demand in demands):
        note = f"The demand is above the market's {counted(channels, 'channel')} in"
        sheet.note(f"{note} {name_rows(rows)}.")
    return channels


def _count_competition(
    sheet: Sheet, network: GeometricNetwork, points: list[Point], neighbours: _Neighbours
) -> None:
    """A market in which nobody can win, or nobody competes, tests nothing. Count both."""
    sharing: dict[Point, list[int]] = {}
    for bidder, point in enumerate(points):
        sharing.setdefault(point, []).append(bidder)
    drowned, rivals = [], 0
    for bidder, point in enumerate(points):
        near = [*sharing[point][:2], *(sharing[other][0] for _, other in neighbours[point][:1])]
        pair = network.select([bidder, *[other for other in near if other != bidder][:1]])
        if not pair.feasible([0], 0):
            drowned.append(sheet.table.rows[bidder].number)
        elif pair.size == 2 and pair.feasible([1], 0) and not pair.feasible([0, 1], 0):
            rivals += 1
    sheet.account.radio = {
        "decode_alone": sheet.size - len(drowned),
        "conflict_with_nearest": rivals,
    }
    if drowned:
        note = "A bidder that cannot decode even alone never wins; check the units in"
        sheet.note(f"{note} {name_rows(drowned)}.")
    elif not rivals and sheet.size > 1:
        sheet.note(
            "The sites may be too far apart to compete. A lower --noise or --path-loss "
            "makes their signals reach further."
        )
