"""However a table is saved, it gives the same market, or an error. Never a crash."""

import csv
import io
import math
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spacheck.core.market_files import market_from_json, market_to_json
from spacheck.core.numbers import exact
from spacheck.errors import SpacheckError
from spacheck.importing.importer import import_markets
from spacheck.importing.neighbours import nearest
from spacheck.importing.options import NOTATIONS, Options


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("sites") / "sites.csv"

    def read_bytes(data, **options):
        path.write_bytes(data)
        return import_markets(str(path), Options(**options))[0][0].market

    return read_bytes


def decimals(low, high, places):
    scale = 10**places
    return st.integers(low * scale, high * scale).map(lambda n: Decimal(n).scaleb(-places))


NAMES = st.text("aZ7é€ ,;|\"'\t", max_size=6).map(lambda text: f"n{text}n")
ROWS = st.lists(
    st.tuples(NAMES, decimals(33, 35, 4), decimals(-119, -117, 3), decimals(0, 10**7, 2)),
    min_size=1,
    max_size=6,
    unique_by=lambda row: row[0],
)
STYLES = st.fixed_dictionaries(
    {
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
        "newline": st.sampled_from(["\n", "\r\n", "\r"]),
        "delimiter": st.sampled_from(",;\t|"),
        "marks": st.sampled_from([("", "."), (",", "."), ("", ","), (".", ","), ("\xa0", ",")]),
        "case": st.sampled_from([str.lower, str.upper, str.title]),
        "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        "padding": st.integers(0, 2),
        **dict.fromkeys(["sep_line", "title", "blank_rows"], st.booleans()),
    }
)


def saved(rows, style):
    marks = {ord(","): style["marks"][0], ord("."): style["marks"][1]}
    lines = [[style["case"](heading) for heading in ("site_id", "lat", "lon", "bid")]]
    for name, *numbers in rows:
        lines += [[""] * 4] * style["blank_rows"]
        lines.append([name, *(f"{number:,f}".translate(marks) for number in numbers)])
    text = io.StringIO(newline="")
    text.write(f"sep={style['delimiter']}{style['newline']}" * style["sep_line"])
    writer = csv.writer(
        text,
        delimiter=style["delimiter"],
        lineterminator=style["newline"],
        quoting=style["quoting"],
    )
    title = [["Sites, bids; 2024"], []] * style["title"]
    writer.writerows(line + [""] * style["padding"] for line in title + lines)
    return text.getvalue().encode(style["encoding"])


@settings(max_examples=150)
@given(ROWS, STYLES)
def test_every_way_of_saving_gives_the_clean_files_market(read, rows, style):
    clean = io.StringIO(newline="")
    csv.writer(clean).writerows([("id", "lat", "lon", "bid"), *rows])
    market = read(saved(rows, style))
    assert market.ids == tuple(row[0] for row in rows)
    assert list(map(exact, market.bids)) == [Fraction(row[3]) for row in rows]
    assert market == read(clean.getvalue().encode())


HEADERS = st.sampled_from(
    ["bid", "id,bid,demand", "lat,lon,ERP", "x,y,sinr_db", "x_km,y_km,rx_x_km,rx_y_km", "bid,ask"]
)
CELLS = st.one_of(
    st.sampled_from(["", "0", "1", "90", "-180", "612009", "1e-30", "1e5", "1e400", "1/0", "3 W"]),
    st.integers(1, 90).map(str),
    st.text("019.,-e/ '\"°NW$\n\u0663", max_size=6),
)
OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "kind": st.just("plain"),
        "coordinates": st.sampled_from(NOTATIONS),
        "fill_blanks": st.just(True),
        "noise": st.just(0),
    },
)


@settings(max_examples=300)
@given(HEADERS, st.lists(st.lists(CELLS, min_size=4, max_size=4), max_size=3), OPTIONS)
def test_any_file_gives_a_valid_market_or_a_message(read, header, rows, options):
    lines = [header, *(",".join(row[: header.count(",") + 1]) for row in rows)]
    try:
        market = read("\n".join(lines).encode(), **options)
    except SpacheckError as error:
        assert "sites.csv" in str(error)
    else:
        assert market_from_json(market_to_json(market)).size == market.size > 0


@settings(max_examples=30)
@given(st.lists(st.tuples(st.integers(0, 20), st.integers(0, 20)), min_size=30, max_size=80))
def test_the_tree_finds_the_nearest_neighbours(points):
    for point, found in nearest(points, 3).items():
        distances = sorted(math.dist(point, other) for other in set(points) - {point})
        assert [distance for distance, _ in found] == pytest.approx(distances[:3])
