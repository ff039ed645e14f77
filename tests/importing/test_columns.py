import math

import pyproj
import pytest

from spacheck.importing.headings import meaning_of

SPELLINGS = {
    "id": ["id", "SITE_ID", "facility_id", "FacID", "Site Id", "name"],
    "latitude": ["lat", "LATITUDE", "Lat.", "Latitude (deg)", "tx_lat", "LAT_DD"],
    "longitude": ["lon", "long", "lng", "Longitude [°]", "site-longitude"],
    "x": ["X", "x_m", "x (km)", "Easting", "tx_x"],
    "bid": ["Bid", "bid ($)", "bid_usd", "value"],
    "receiver-latitude": ["rx_lat", "Receiver Latitude", "lat_rx"],
    "receiver2-y": ["rx2_y", "receiver_y_2"],
}


@pytest.mark.parametrize("role", SPELLINGS)
def test_spellings(role):
    assert {meaning_of(heading).role for heading in SPELLINGS[role]} == {role}


@pytest.mark.parametrize(
    ("heading", "cell", "watts", "source"),
    [
        ("erp_watts", "20", 20, "heading"),
        ("ERP", "0.024", 24, "convention"),
        ("Power (kW)", "1.1", 1100, "heading"),
        ("power in mW", "250", 0.25, "heading"),
        ("txPower_dBm", "-10", 0.0001, "heading"),
        ("EIRP [dBW]", "20", 100, "heading"),
        ("erp_dbk", "10", 10_000, "heading"),
        ("maxEirp", "20", 1, "convention"),
        ("maxEirp (dBm)", "30", 1, "heading"),
        ("EIRP (dBm/MHz)", "20", 1, "heading"),
        ("power", "20 dBm/MHz", 1, "cells"),
        ("eirp_10mhz", "47", 50.1187233627, "convention"),
        ("power", "20", 20, "convention"),
        ("power", "40 dBm", 10, "cells"),
        ("power,unit", "2,kW", 2000, "cells"),
    ],
)
def test_power_is_converted_and_its_unit_stated(imported, heading, cell, watts, source):
    done = imported(f"x,y,{heading}\n0,0,{cell}\n")
    assert done.values("power") == [watts]
    assert done.account["read"][2]["unit_from"] == source
    assert f"power in {done.account['read'][2]['unit']}" in done.said


def test_columns_and_units_can_be_named(imported):
    options = "--column x=Ost --column y=2 --column power=Leistung_kW --column threshold=S/N"
    options += " --unit position=km --unit threshold=db"
    done = imported("Ost,Nord,Leistung_kW,S/N\n1.5,-2,3,20\n", *options.split())
    assert done.values("transmitter") == [[1500, -2000]]
    assert (done.values("power"), done.values("threshold")) == ([3000], [100])


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("lat,lon\n34.5,241.75\n-12.25,-100.5\n", ""),
        ("lat,lon\n34.5,118.25\n-12.25,100.5\n", "--coordinates decimal-west"),
        ("lat,lon\n34.5,118.25-\n12.25-,100.5 -\n", ""),
        ("lat,lat_min,lon,lon_min\n34,30,118-,15\n-12,-15,-100,30\n", ""),
        ("lat,lon\n34.5,(118.25)\n(12.25),(100.5)\n", ""),
        ("lat,lon (W)\n34.5,118.25\n-12.25,100.5\n", ""),
        ("lat,lon\n343000,1181460\n-121500,1003000\n", "--coordinates packed-dms-west"),
        ("lat,lon\n343000N,1181500W\n121500S,1003000W\n", "--coordinates packed-dms"),
        ("lat,lon\n3430.0,-11815.0\n-1215.0,-10030.0\n", "--coordinates packed-dm"),
        ("lat,lon\n34°30'00\"N,118° 15' W\nS 12:15,100-30-00 West\n", ""),
        (
            "lat_deg,lat_min,lat_sec,lat_dir,lon_deg,lon_min,lon_sec,lon_dir\n"
            "34,30,0,N,118,15,0,W\n12,15,0,S,100,30,0,W\n",
            "",
        ),
    ],
)
def test_every_notation_gives_the_same_places(imported, content, options):
    plain = imported("lat,lon\n34.5,-118.25\n-12.25,-100.5\n")
    assert imported(content, *options.split()).values("transmitter") == plain.values("transmitter")


@pytest.mark.parametrize(
    "places",
    [
        [(34, -118), (34.3, -117.6)],
        [(-17, 179.9), (-17.1, -179.9)],
        [(89.9, 0), (89.9, 180)],
    ],
    ids=["city", "antimeridian", "pole"],
)
def test_distances_are_those_on_the_globe(imported, places):
    (a, b), (c, d) = places
    done = imported(f"lat,lon,rx_lat,rx_lon\n{a},{b},{c},{d}\n{c},{d},{a},{b}\n")
    true = pyproj.Geod(ellps="WGS84").inv(b, a, d, c)[2]
    assert math.dist(*done.values("transmitter")) == pytest.approx(true, rel=1e-5)
    assert done.values("receivers")[0] == done.values("transmitter")[1:]
    assert "warning" not in done.out


def test_the_stated_distortion_is_the_real_one(imported):
    done = imported("lat,lon\n0,80\n0.01,80\n0,-80\n0.01,-80\n")
    true = pyproj.Geod(ellps="WGS84").inv(80, 0, 80, 0.01)[2]
    stretch = math.dist(*done.values("transmitter")[:2]) / true - 1
    assert done.account["projection"]["max_stretch"] == pytest.approx(stretch, rel=0.03)
    assert "warning" in done.out


@pytest.mark.parametrize("cells", ["0.12-,0", "0,-7.2", "-0,7.2", "0-,7.2"])
def test_a_sign_is_kept_next_to_the_meridian(imported, cells):
    minutes = ",lon_min" * (not cells.startswith("0.12"))
    content = f"lat,lon{minutes}\n51.5,{cells if minutes else '0.12-'}\n"
    assert imported(content).account["projection"]["centre"] == pytest.approx([51.5, -0.12])
