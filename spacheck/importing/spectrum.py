"""A spectrum market from a sheet, with whatever the sheet lacks filled in."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from spacheck.core.numbers import Number, counted, show
from spacheck.domains.spectrum.geometric import GeometricNetwork, Position, Station
from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.importing import draws
from spacheck.importing.account import Filled, name_rows
from spacheck.importing.columns import ignore_option
from spacheck.importing.ids import read_ids
from spacheck.importing.neighbours import Point, nearest
from spacheck.importing.positions import read_positions
from spacheck.importing.quantities import read_demands, read_money, read_positive
from spacheck.importing.sheet import Sheet

_Value = TypeVar("_Value")
_Neighbours = dict[Point, list[tuple[float, Point]]]

_RECEIVER_RULE = (
    "one, in a random direction, at 50 to 100% of the distance to the third-nearest site, "
    "or of the usable range if that is shorter"
)


def spectrum_market(sheet: Sheet) -> SpectrumMarket:
    options = sheet.options
    transmitters, given_receivers = read_positions(sheet) or _drawn_positions(sheet)
    ids, bids, demands = read_ids(sheet), _bids(sheet), _demands(sheet)
    powers = _radio_column(sheet, "power", draws.POWER, "W")
    thresholds = _radio_column(sheet, "threshold", draws.THRESHOLD, "(linear)")
    path_loss = draws.PATH_LOSS if options.path_loss is None else options.path_loss
    noise = draws.NOISE if options.noise is None else options.noise
    points = [(float(x), float(y)) for x, y in transmitters]
    neighbours = nearest(points, draws.RIVALS)

    def receiver(row: int, draw: draws.Draw) -> list[Position]:
        near = neighbours[points[row]]
        reach = draws.reach(powers[row], thresholds[row], noise, path_loss)
        return [draws.receiver(draw, points[row], near[-1][0] if near else None, reach)]

    given = [found or None for found in given_receivers]
    receivers = _fill(sheet, "receivers", given, receiver, _RECEIVER_RULE)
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
    _survey(sheet, network, points, neighbours)
    return SpectrumMarket(network, tuple(bids), tuple(demands), ids)


def _fill(
    sheet: Sheet,
    field: str,
    given: Sequence[_Value | None],
    make: Callable[[int, draws.Draw], _Value],
    how: str,
) -> list[_Value]:
    blank = [row.number for row, value in zip(sheet.table.rows, given) if value is None]
    if blank and field in sheet and not sheet.options.fill_blanks:
        sheet.complete(field, given, f". Add --fill-blanks to fill empty cells ({how})")
    if blank:
        rows = blank if len(blank) < sheet.size else None
        sheet.account.filled.append(Filled(field, len(blank), how, rows))
    draw = draws.stream(sheet.options.seed, field)
    return [make(row, draw) if value is None else value for row, value in enumerate(given)]


def _drawn_positions(sheet: Sheet) -> tuple[list[Position], list[list[Position]]]:
    for role in ("ask", "side"):
        if role in sheet:
            ignore = ignore_option(sheet.table, sheet.columns[role].place)
            advice = f"Add --kind plain, or leave the column out with {ignore}"
            sheet.fail(role, None, f"a spectrum market has no sellers. {advice}")
    if "bid" not in sheet:
        sheet.table.fail(
            f"found neither positions nor bids among {', '.join(sheet.table.headings[:30])}. Name "
            "them: --column latitude=HEADING --column longitude=HEADING, or --column bid=HEADING"
        )
    side = draws.square_side(sheet.size)
    how = f"uniform in a square of side {side:,} m"
    blank: list[Position | None] = [None] * sheet.size
    places = _fill(sheet, "transmitter", blank, lambda _, draw: draws.transmitter(draw, side), how)
    return places, [[] for _ in places]


def _bids(sheet: Sheet) -> list[Number]:
    given = read_money(sheet, "bid") if "bid" in sheet else [None] * sheet.size
    return _fill(sheet, "bid", given, lambda _, draw: draws.bid(draw), "uniform from 0.01 to 100")


def _demands(sheet: Sheet) -> list[int]:
    given = read_demands(sheet) if "demand" in sheet else [None] * sheet.size
    most = min(draws.MOST_DEMAND, sheet.options.channels or draws.CHANNELS)
    how = f"uniform from 1 to {counted(most, 'channel')}"
    return list(map(int, _fill(sheet, "demand", given, lambda _, d: draws.demand(d, most), how)))


def _radio_column(sheet: Sheet, role: str, usual: Number, unit: str) -> list[Number]:
    given = read_positive(sheet, role) if role in sheet else [None] * sheet.size
    return _fill(sheet, role, given, lambda *_: usual, f"{show(usual)} {unit}")


def _channels(sheet: Sheet, demands: list[int]) -> int:
    # With the paper's ten channels, a handful of bidders would all win for nothing.
    channels = sheet.options.channels or max(*demands, min(draws.CHANNELS, sum(demands) // 2))
    if rows := [row.number for row, demand in zip(sheet.table.rows, demands) if demand > channels]:
        note = f"The demand is above the market's {counted(channels, 'channel')} in"
        sheet.account.notes.append(f"{note} {name_rows(rows)}.")
    return channels


def _survey(
    sheet: Sheet, network: GeometricNetwork, points: list[Point], neighbours: _Neighbours
) -> None:
    """A market in which nobody can win, or nobody competes, tests nothing. Count both."""
    sharing: dict[Point, list[int]] = {}
    for bidder, point in enumerate(points):
        sharing.setdefault(point, []).append(bidder)
    deaf, rivals = [], 0
    for bidder, point in enumerate(points):
        near = [*sharing[point][:2], *(sharing[other][0] for _, other in neighbours[point][:1])]
        pair = network.select([bidder, *[other for other in near if other != bidder][:1]])
        if not pair.feasible([0], 0):
            deaf.append(sheet.table.rows[bidder].number)
        elif pair.size == 2 and pair.feasible([1], 0) and not pair.feasible([0, 1], 0):
            rivals += 1
    sheet.account.radio = {"decode_alone": sheet.size - len(deaf), "conflict_with_nearest": rivals}
    if deaf:
        note = "A bidder that cannot decode even alone never wins; check the units in"
        sheet.account.notes.append(f"{note} {name_rows(deaf)}.")
    elif not rivals and sheet.size > 1:
        sheet.account.notes.append(
            "The sites may be too far apart to compete. A lower --noise or --path-loss "
            "makes their signals reach further."
        )
