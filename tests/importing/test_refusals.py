import re
import shlex

import pytest


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "it is empty"),
        ("id,bid\n", "nothing below the header"),
        ("5\n3\n", "found no header"),
        (b"PK\x03\x04\x14\x00", "save a workbook as CSV"),
        ("id,power\nA,5\n", "neither positions nor bids"),
        ("id,bid\nA,5\n\nB,five\n", "row 4, column 'bid': 'five' is not a number"),
        ("sep=;\nid;bid\nA;NaN\n", "row 3, column 'bid': 'NaN' is not a number"),
        ("bid\n-1\n", "row 2, column 'bid': must be 0 or more"),
        ("bid\n5k\n", "write the amount in full"),
        ("bid\n10²\n", "is not a number"),
        ("bid\n$5\n€4\n", "row 3, column 'bid': it is in €"),
        ("bid\n1e999999999\n", "beyond ±400"),
        ("bid\n1e200\n", "outside the limits"),
        pytest.param("bid\n" + "9" * 5000, "at most 100 characters", id="long number"),
        ("id;bid\nA;1,5\nB;2,5\nC;2.5\n", "row 4, column 'bid': '2.5' is not a number with"),
        ("id,bid\nA,1,500\n", "row 2: 3 cells, but the header names 2"),
        ('id,bid\n"A,1\nB,2\n', "row 2: not valid CSV"),
        ("id,bid\nA,1\nTotal,1\n", "row 3: 'Total' looks like a row of totals"),
        ("1,2\nx,y\n3,4\n", "row 1: it looks like data"),
        ("bid,demand\n1,2.5\n", "column 'demand': must be a whole number"),
        ("bid,demand (MHz)\n1,20\n", "a demand is a count of channels"),
        ("x,y,power_w\n0,0,0\n", "column 'power_w': must be above 0"),
        ("x,y,power_dbm\n0,0,1e9\n", "beyond the limit of ±300"),
        ("x,y,power\n0,0,5 hp\n", "'hp' is not among the units"),
        ("x,y\n1e12,0\n", "column 'x': 1000000000000 m is beyond the limit"),
        ("x,y\n1,2\n3,\n", "row 3, column 'y': the cell is empty"),
        ("lat,bid\n1,2\n", "--column longitude=HEADING"),
        ("lat,lon\n34,-118\n35,-118\n95,-118\n", "row 4, column 'lat': a latitude is at most 90"),
        ("lat,lon\n34 61 0,-118\n", "minutes and seconds go up to 60"),
        ("lat,lon\n34,-0.12-\n", "the last '-' of '-0.12-' is unclear"),
        ("lat,lon\n34,118-15-\n", "the last '-' of '118-15-' is unclear"),
        ("lat,lon\n34,0 -7 12\n", "is not a number of degrees"),
        ("lat,lon\n34,118- 15\n", "is not a number of degrees"),
        ("lat,lon,lon_min\n34,5,-7\n", "is not a number of degrees"),
        ("bid\n5-\n", "must be 0 or more, found -5"),
        ("bid\n(-5)\n", "is not a number"),
        ("lat,lon\n34 E,118 W\n", "E is not a hemisphere for a latitude"),
        ('lat,lon\n"612,009","940,460"\n', "thousands separators"),
        ("lat,lon,rx_x,rx_y\n34,-118,0,0\n", "the same kind of coordinates"),
    ],
)
def test_a_bad_file_gets_its_cause_and_place(imported, content, message):
    done = imported(content)
    assert done.status == 2
    assert message in done.err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--channels 0", "--channels: must be a whole number from 1 to 4096"),
        ("--noise -1", "--noise: must be 0 or more"),
        ("--path-loss 0.01", "--path-loss: must be from 1 to 12"),
        ("--column powr=lat", "Did you mean 'power'?"),
        ("--column power", "write it as in --column power=ERP"),
        ("--column power=watts", "there is no column 'watts'"),
        ("--column bid=lat --column power=lat", "two roles"),
        ("--unit power=hp", "the units of power are W, kW"),
        ("--coordinates packed-dms", "these are plain degrees"),
        ("--kind plain", "neither bids nor asks"),
    ],
)
def test_a_bad_option_is_named(imported, options, message):
    done = imported("lat,lon\n34,-118\n", *options.split())
    assert done.status == 2
    assert message in done.err


@pytest.mark.parametrize(
    ("content", "suggested"),
    [
        ("Lat,Lon\n612009,1493055\n340360,1180400\n", "--coordinates packed-dms-west"),
        ("Lat,Lon\n513000,1500\n485124,22103\n", "--coordinates packed-dms"),
        ("Lat,Lon\n612009,-1493055\n", "--coordinates packed-dms"),
        ("Lat,Lon\n4807.0381N,01131.0002E\n", "--coordinates packed-dm"),
        ("lat,lon\n3768999,385777\n", "--column y=lat --column x=lon"),
        ("lat,lon\n-118.2,34.1\n", "--column longitude=lat --column latitude=lon"),
        ("X,Y\n-118.2437,34.0522\n", "--column longitude=X --column latitude=Y"),
        ("x,y,power\n0,0,20\n5,5,-3\n", "--unit power=dBm"),
        ("x,y,power_db\n0,0,20\n", "--unit power=dBm"),
        ("x,y,eirp\n0,0,2000\n", "--unit power=W"),
        ("x,y,threshold\n0,0,-3\n", "--unit threshold=dB"),
        ("x,y,sinr\n0,0,0\n", "--unit threshold=dB"),
        ("x_km,y\n0,0\n", "--unit position=km"),
        ("x,y,ERP (kW),power_w\n0,0,1,2\n", "--column 'power=ERP (kW)'"),
        ("bid,bid\n1,2\n", "--column bid=1"),
        ("lat,lon,x,y\n1,2,3,4\n", "--ignore x"),
        ("id;bid\nA;1.234\n", "--decimal point"),
        ("x,y,maxEirp\n0,0,47\n", "--unit power=dBm"),
        ("id,bid\nA,1\nTotal,7\n", "--summary-rows skip"),
    ],
)
def test_a_doubt_names_an_option_that_works_in_one_step(imported, content, suggested):
    refused = imported(content)
    assert refused.status == 2
    assert re.match(f"{re.escape(suggested)}[\\s,;]", refused.err[refused.err.index("--") :])
    assert imported(content, *shlex.split(suggested)).status == 0
