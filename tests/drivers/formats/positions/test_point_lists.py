"""Surveyors' point lists give the stations that they name, in metres, or say why not."""

import io
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers import UnreadableError
from drivers.formats import read_any
from drivers.formats.positions import read_geometry, read_geometry_file

pytestmark = pytest.mark.filterwarnings("error")
STATIONS = [(500_000 + 1.6 * i, 5_400_000 + 1.2 * i, 250 + 0.1 * i) for i in range(8)]
US_FOOT_M = 1200 / 3937


def table(titles, row=lambda n, x, y, z: f"{n},{y},{x},{z}", above=(), below=()):
    rows = [row(n, *place) for n, place in enumerate(STATIONS, 1)]
    return "\n".join([*above, *filter(None, [titles]), *rows, *below, ""])


def places(geometry):
    assert list(geometry.receivers) == list(range(1, len(geometry.receivers) + 1))
    return np.array(list(geometry.receivers.values()))


def said(geometry, is_doubt):
    return " ".join(remark.text for remark in geometry.remarks if remark.is_doubt == is_doubt)


@pytest.mark.parametrize(
    "titles",
    [
        *(f"Point,Northing,Easting,{z}" for z in ("Elev.", "RL", "Altitude", "Ortho Height", "H")),
        "Pt No.,N,E,Z",
        "#,UTM_N,UTM_E,Elevation (m asl)",
        "PointID,POINT_Y,POINT_X,Level [m]",
        "Punkt,Hochwert,Rechtswert,Höhe",
    ],
)
def test_the_usual_titles_are_known_and_the_reading_is_shown(titles):
    geometry = read_any(table(titles).encode())
    assert places(geometry) == pytest.approx(np.array(STATIONS), abs=1e-6)
    assert f"{titles.split(',')[-1]!r} as z" in said(geometry, False)
    assert not said(geometry, True)


@given(
    order=st.permutations(range(8)),
    name=st.sampled_from(["{}", "G{}", "E-{:03}", "10{}", "L2-{}", "{}0"]),
    others=st.sets(st.sampled_from(["BASE,1,1,1,", "900,2,2,2,", "CP1,3,3,3,", "S1,4,4,4,SHOT"])),
)
def test_point_numbers_decide_which_row_is_which(order, name, others):
    rows = [f"{name.format(i + 1)},{','.join(map(str, STATIONS[i]))},GEO" for i in order]
    geometry = read_geometry("\n".join(["name,x,y,z,code", *sorted(others), *rows]))
    assert places(geometry) == pytest.approx(np.array(STATIONS), abs=1e-6)
    assert not geometry.unlike_a_spread
    assert all(other.split(",")[0] in said(geometry, False) for other in others)


def test_a_missing_point_leaves_a_gap_but_a_control_point_does_not():
    text = "point,x,z,code\n1,0,5,\n2,9,9,CTRL\n3,2,5,\n4,4,5,\n6,8,5,\n"
    assert {n: p[0] for n, p in read_geometry(text).receivers.items()} == {1: 0, 2: 2, 3: 4, 5: 8}


def in_feet(foot_m, suffix=""):
    return lambda n, x, y, z: ",".join([str(n), *(f"{v / foot_m}{suffix}" for v in (y, x, z))])


@pytest.mark.parametrize(
    "text",
    [
        table("P,N,E,Z", in_feet(US_FOOT_M), above=["Job: Foot Hill", "Units: US survey feet"]),
        table("P,N,E,Z", in_feet(0.3048), above=["All coordinates in feet"]),
        table("P,N,E,Z", in_feet(0.3048), below=["# units: ft"]),
        table("P,N (ftUS),E (ftUS),Z_usft", in_feet(US_FOOT_M)),
        table("P,N,E,Z\n,ft,ft,ft", in_feet(0.3048)),
        table("P,N,E,Z", in_feet(0.3048, " ft")),
        table("P,N,E,Z,Units", lambda *row: in_feet(0.3048)(*row) + ",feet"),
        table("P,N,E,Z", lambda n, x, y, z: f"{n},{y},{x},{z / 0.3048}", ["Vertical units: feet"]),
        table("P,N,E,Z", above=["Antenna height (ft): 6.5"]),
    ],
    ids=range(9),
)
def test_feet_count_wherever_the_file_says_so(text):
    assert places(read_any(text.encode())) == pytest.approx(np.array(STATIONS), abs=1e-3)


# At 45 degrees on WGS 84, a degree of latitude is 111,132 m and one of longitude 78,847 m.
GLOBE = [(n + 1, 45 + 3 * n / 111_132, -9 - 4 * n / 78_847, 10.0 + n) for n in range(4)]
KML = "<kml xmlns='http://www.opengis.net/kml/2.2'><Document>{}</Document></kml>".format(
    "".join(
        f"<Placemark><name>{n}</name>"
        f"<Point><coordinates> {e},{north},{z} </coordinates></Point></Placemark>"
        for n, north, e, z in reversed(GLOBE)
    )
)
GPX = "<?xml version='1.0'?><gpx xmlns='http://www.topografix.com/GPX/1/1'>{}</gpx>".format(
    "".join(
        f"<wpt lat='{y}' lon='{x}'><ele>{z}</ele><name>00{n}</name></wpt>" for n, y, x, z in GLOBE
    )
)


def zipped(text):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("doc.kml", text)
    return packed.getvalue()


def listed(titles, row):
    return "\n".join([titles, *(row(*point) for point in GLOBE), ""]).encode()


@pytest.mark.parametrize(
    "data",
    [
        KML.encode(),
        zipped(KML),
        GPX.encode(),
        listed("Name,Easting,Northing,Lat,Long,Height", lambda n, y, x, z: f"{n},,,{y},{x},{z}"),
        listed(
            "Name;Latitude;Longitude;Alt",
            lambda n, y, x, z: f"{n};45°00'{(y - 45) * 3600:.5f} N;W 9 0 {(-9 - x) * 3600:.5f};{z}",
        ),
        listed("x,y,z", lambda n, y, x, z: f"{x},{y},{z}"),
    ],
    ids=["kml", "kmz", "gpx", "decimal", "minutes", "untold"],
)
def test_degrees_become_local_metres(data):
    expected = [(-4 * n, 3 * n, 10 + n) for n in range(4)]
    assert places(read_any(data)) == pytest.approx(np.array(expected), abs=0.002)


@pytest.mark.parametrize(
    ("text", "second", "words"),
    [
        ("x,y,z\n0,0,10\n2,0,\n4,0,12\n", (2, 0, 11), "empty elevation for 1 point (line 3)"),
        ("x,y,up\n0,0,10\n2,0,11\n", (2, 0, 0), "'up'"),
        ("x,z,depth\n0,10,1\n2,11,1\n", (2, 0, 11), "'depth'"),
        ("1 100.0 10\n2 102.0 11\n", (102, 0, 11), "taken as point, x, z"),
        ("1,5400000.0,500.0,10,G\n2,5400000.0,502.0,11,G\n", (502, 54e5, 11), "point, y, x, z"),
        ("p,x,z\n1,0,10\n2,2.03,11\n2,2,11\n", (2, 0, 11), "point 2 twice"),
        ("p,x,z\n37,0,10\n38,2,11\n", (2, 0, 11), "37 to 38, taken as stations 1 to 2"),
        ("x (ft),z\n0,10\n10,11\n", (3.048, 0, 11), "no unit for z"),
    ],
)
def test_what_had_to_be_assumed_is_a_doubt(text, second, words):
    geometry = read_geometry(text)
    assert geometry.receivers[2] == pytest.approx(second)
    assert words in said(geometry, True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x,y,z\n0,5,10\n2,,11\n4,7,12\n", "line 3: y is empty"),
        ("p,x,z\n1,0,10\n2,2,11\n2,4,11\n", "line 4: point 2 is listed twice"),
        ("x,y\n0,0\n0.0001,0\n0.0002,0\n", "0.1 mm apart"),
        ("x (chains),z\n0,1\n", "should be in m or ft"),
        ("Units: feet\nUnits: metres\nx,z\n0,1\n", "more than one unit"),
        ("lat,lon\n4530.12,9.5\n", "line 2: the latitude should be in degrees"),
        ("p x y z\n1 0 5 10\n2 2 11\n", "line 3: z should be a number"),
        ("<gpx><trk/></gpx>", "no waypoints"),
        (KML[:-30], "damaged or cut short"),
    ],
    ids=range(9),
)
def test_what_cannot_be_known_is_refused_with_its_cause(text, cause):
    with pytest.raises(UnreadableError, match=cause):
        read_geometry_file(text.encode())
