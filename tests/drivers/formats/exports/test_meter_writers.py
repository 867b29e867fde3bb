import numpy as np
import pytest

from drivers.formats import read_any
from drivers.formats.exports import (
    format_ohmpi_sequence,
    format_plain_sequence,
    format_r2,
    format_res2dinv,
    format_res3dinv,
    format_sting_sequence,
    format_syscal_sequence,
    format_udf,
    format_vtk,
)

ALONG = 2.0 * np.arange(8)
LINE = np.outer(ALONG, [1, 0, 0])
SLOPE = np.column_stack([500_000 - 0.6 * ALONG, 6_000_000 + 0.8 * ALONG, 30 + 0.01 * ALONG**2])
GRID = np.array([(2.0 * i, 3.0 * j, 0) for j in range(2) for i in range(4)])
FOUR = np.array([(1, 4, 2, 3), (1, 2, 3, 4), (5, 6, 8, 7), (2, 8, 4, 6)])
REMOTES = np.array([*FOUR, (1, 0, 3, 4), (0, 2, 5, 6), (1, 2, 5, 0), (0, 3, 0, 7)])
WRITERS = [format_udf, format_res2dinv, format_res3dinv, format_r2]


def half_space_ohm(positions, abmn):
    def potential(p, q):
        distance = np.linalg.norm(positions[p - 1] - positions[q - 1]) if p and q else np.inf
        return 100 / (2 * np.pi * distance)

    return np.array(
        [
            potential(a, m) - potential(a, n) - potential(b, m) + potential(b, n)
            for a, b, m, n in abmn
        ]
    )


def export(writer, positions, abmn, chargeability=None):
    ohm = half_space_ohm(positions, abmn)
    return writer(positions, abmn, ohm, 0.03 * np.abs(ohm), chargeability)


@pytest.mark.parametrize("writer", [format_udf, format_res2dinv])
@pytest.mark.parametrize("positions", [LINE, SLOPE, LINE[:, [1, 0, 2]]])
@pytest.mark.parametrize("with_ip", [False, True])
def test_pygimli_loads_an_export_whole(writer, positions, with_ip, tmp_path):
    ert = pytest.importorskip("pygimli.physics.ert")
    path = tmp_path / "export.dat"
    path.write_text(export(writer, positions, REMOTES, np.full(8, 0.012) if with_ip else None))
    data = ert.load(str(path))
    assert (data.size(), data.sensorCount()) == (8, 8)
    abmn = np.column_stack([np.array(data[name], int) + 1 for name in "abmn"])
    ohm = np.array(data["r"])
    assert ohm == pytest.approx(half_space_ohm(np.array(data.sensors()), abmn), rel=1e-3)
    if with_ip:
        assert np.array(data["ip"]) == pytest.approx(12)
    if writer is format_udf or not with_ip:
        assert np.array(data["err"]) == pytest.approx(0.03)


def test_boreholes_are_not_written_as_a_surface_array():
    holes = np.array([(x, 0, -depth) for x in (0, 5) for depth in range(4)], float)
    with pytest.raises(ValueError, match="as in a borehole"):
        export(format_res2dinv, holes, FOUR)


def test_a_sting_header_has_the_keys_of_a_real_one_and_a_name_of_its_own():
    headers = [format_sting_sequence(LINE, rows).splitlines()[2:8] for rows in (FOUR, FOUR[:2])]
    assert headers[0][1:] == ["type=R", "arraytype=3", "Binf=0", "Ninf=0", "MUX=0"]
    names = [header[0].removeprefix("progID=") for header in headers]
    assert len(set(names)) == 2
    assert max(map(len, names)) <= 8


@pytest.mark.parametrize("writer", [format_udf, format_res2dinv])
def test_an_export_reads_back_as_the_same_ground(writer):
    file = read_any(export(writer, SLOPE, REMOTES).encode())
    positions = np.array(list(file.positions.values()))
    expected = half_space_ohm(positions, file.readings.abmn)
    assert file.readings.resistance_ohm == pytest.approx(expected, rel=1e-3)
    assert file.readings.scatter == pytest.approx(0.03, rel=1e-4)
    assert positions[:, 2] == pytest.approx(SLOPE[:, 2])


@pytest.mark.parametrize(("positions", "width"), [(SLOPE, 7), (GRID, 11)])
def test_a_protocol_is_for_r2_on_a_line_and_r3t_over_an_area(positions, width):
    text = export(format_r2, positions, FOUR, np.full(4, 0.012))
    assert len(text.split("\n")[1].split()) == width
    readings = read_any(text.encode()).readings
    assert readings.abmn.tolist() == FOUR.tolist()
    assert readings.resistance_ohm == pytest.approx(half_space_ohm(positions, FOUR))
    assert readings.chargeability == pytest.approx(0.012)


@pytest.mark.parametrize("degrees", [0, 30])
def test_res3dinv_electrodes_stand_on_its_grid_lines(degrees):
    turned = (GRID @ [1, 1j, 0]) * np.exp(1j * np.radians(degrees))
    positions = np.column_stack([turned.real, turned.imag, GRID[:, 2]]).round(3)
    lines = export(format_res3dinv, positions, FOUR).split("\n")
    x, y = (np.array(lines[index].split(), float) for index in (5, 7))
    assert lines[1:4] == ["4", "2", "Nonuniform grid"]
    assert (np.diff(x), np.diff(y)) == (pytest.approx(2, abs=2e-3), pytest.approx(3, abs=2e-3))
    for line in lines[13 : 13 + int(lines[12])]:
        _, *cells, ohm = map(float, line.split())
        places = np.reshape(cells, (4, 2))
        assert np.isin(places[:, 0], x).all()
        assert np.isin(places[:, 1], y).all()
        assert ohm == pytest.approx(half_space_ohm(places, [(1, 2, 3, 4)])[0], rel=5e-3)


def test_rows_without_a_value_are_left_out_and_a_missing_error_is_the_worst():
    ohm, sigma = np.array([1, np.nan, 2, 4]), np.array([0.01, 1, 0.1, np.nan])
    readings = read_any(format_udf(LINE, FOUR, ohm, sigma).encode()).readings
    assert readings.resistance_ohm.tolist() == [1, 2, 4]
    assert readings.scatter == pytest.approx([0.01, 0.05, 0.05])


def test_unused_electrodes_without_a_place_are_left_out():
    positions = np.vstack([np.full((3, 3), np.nan), LINE])
    file = read_any(export(format_udf, positions, FOUR + 3).encode())
    assert (file.readings.abmn.tolist(), len(file.positions)) == (FOUR.tolist(), 8)


@pytest.mark.parametrize(
    ("writer", "positions", "abmn", "cause"),
    [
        (format_res2dinv, GRID, FOUR, "covers an area"),
        (format_res3dinv, SLOPE, FOUR, "is one line"),
        (format_res3dinv, GRID + np.outer(ALONG, [0, 0, 1]), FOUR, "not flat"),
        (format_r2, LINE, REMOTES, "has a remote"),
        (format_udf, LINE[:6], FOUR, "electrode 7 has no position"),
        (format_res2dinv, 0 * LINE, FOUR, "in one place"),
        *((writer, LINE, FOUR[:0], "no reading") for writer in WRITERS),
    ],
)
def test_a_survey_that_a_format_cannot_hold_is_refused(writer, positions, abmn, cause):
    with pytest.raises(ValueError, match=cause):
        writer(positions, abmn, np.ones(len(abmn)), np.ones(len(abmn)))


def test_vtk_holds_the_points_that_have_values(tmp_path):
    pygimli = pytest.importorskip("pygimli")
    values = np.array([np.nan, *range(7)])
    path = tmp_path / "volume.vtk"
    path.write_text(format_vtk(SLOPE, {"apparent resistivity": values}))
    mesh = pygimli.Mesh(3)
    mesh.importVTK(str(path))
    assert np.array(mesh.positions()) == pytest.approx(SLOPE[1:], abs=1e-3)
    assert np.array(mesh["apparent_resistivity"]).tolist() == list(range(7))


def test_sequences_keep_their_order():
    assert format_plain_sequence(REMOTES[3:5]) == "a,b,m,n\n2,8,4,6\n1,0,3,4\n"
    assert format_ohmpi_sequence(FOUR[:2]) == "1 4 2 3\n1 2 3 4\n"
    lines = format_syscal_sequence(LINE[:4], FOUR[:2]).splitlines()
    assert lines[:3] == ["# X Y Z", "1 0.000 0.000 0.000", "2 2.000 0.000 0.000"]
    assert lines[5:] == ["# A B M N", "1 1 4 2 3", "2 1 2 3 4"]


def test_a_sting_command_has_nine_potential_electrodes_and_its_remote_as_b():
    lines = format_sting_sequence(LINE, REMOTES[4:6]).splitlines()
    assert {"Binf=1", "Ninf=0", "8,14.000,0.000,0.000"} <= set(lines)
    assert lines[-3:] == [":commands", "1,0,3,4,0,0,0,0,0,0,0,1", "2,0,5,6,0,0,0,0,0,0,0,1"]


@pytest.mark.parametrize(
    "writer",
    [
        format_ohmpi_sequence,
        lambda abmn: format_syscal_sequence(LINE, abmn),
        lambda abmn: format_sting_sequence(LINE, abmn),
    ],
)
@pytest.mark.parametrize(
    ("abmn", "cause"),
    [(REMOTES, "remote"), (np.array([(1, 2, 2, 3)]), "twice"), (FOUR[:0], "nothing to measure")],
)
def test_a_sequence_that_a_meter_cannot_run_is_refused(writer, abmn, cause):
    with pytest.raises(ValueError, match=cause):
        writer(abmn)
