"""The office package, opened by other people's programs."""

import hashlib
import io
import zipfile

import httpx
import numpy as np
import obspy
import pytest
from pypdf import PdfReader

from acquire.outputs.package import write_package
from tests.replaying import session_of
from tests.resistivity import Meter, dipole_dipole
from tests.running import run, running
from tests.seismic import Spread

SPREAD, SHOTS_M, EARLY_S = Spread(), (0, 46, 22, 10, 34), 0.012


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    """The fourth shot triggered early. Its files, by line, and the unpacked package."""
    top, meter, abmn = tmp_path_factory.mktemp("office"), Meter(16), dipole_dipole(16)
    shots = {f"Schuß {x}.dat": SPREAD.seg2(x, EARLY_S * (x == 10)) for x in SHOTS_M}
    files = {"Hill": shots, "Meadow": {"a.ohm": meter.udf(abmn).encode()}}
    (top / "in").mkdir()
    with running("serve", "--job", top / "Farm", "--watch", top / "in") as daemon:
        daemon.pair().post("api/header", client="Water & Co", site="Höhe 3")
        for line, own in files.items():
            daemon.post("api/lines", name=line)
            daemon.until(lambda state, line=line: state["job"]["line"] == line)
            for name, data in own.items():
                daemon.client.put(f"api/files/{name}", content=data).raise_for_status()
                daemon.until_file(name)
        data = daemon.client.get("api/job/package.zip").raise_for_status().content
        singly = daemon.client.get("api/exports/res2dinv.dat").content
        with httpx.Client(transport=httpx.HTTPTransport(local_address="127.0.0.2")) as elsewhere:
            stranger = elsewhere.get(daemon.url + "api/lines/Hill/package.zip")
    zipfile.ZipFile(io.BytesIO(data)).extractall(top / "office")
    (folder,) = (top / "office").iterdir()
    return files, folder, singly, stranger


def line_of(job, name):
    (folder,) = (path for path in job[1].iterdir() if name.lower() in path.name.lower())
    return folder


def test_it_holds_the_instruments_files_under_their_names_and_lists_everything(job):
    files, folder, singly, _ = job
    for line, own in files.items():
        kept = line_of(job, line) / "instrument-files"
        assert {path.name: path.read_bytes() for path in kept.iterdir()} == own
    sums = [row.split("  ", 1) for row in (folder / "SHA256SUMS").read_text("utf-8").splitlines()]
    held = {path for path in folder.rglob("*") if path.is_file()}
    assert held - {folder / name for _, name in sums} == {
        folder / "SHA256SUMS",
        folder / "CONTENTS.txt",
    }
    for digest, name in sums:
        assert hashlib.sha256((folder / name).read_bytes()).hexdigest() == digest
    assert {"picks.vs", "geometry.csv", "log.xlsx"} <= {path.name for path in held}
    assert (line_of(job, "Meadow") / "res2dinv.dat").read_bytes() == singly
    assert "pairings.json" not in {path.name for path in held}


def test_pygimli_inverts_its_picks(job):
    from pygimli.physics import traveltime

    manager = traveltime.TravelTimeManager(traveltime.load(str(line_of(job, "Hill") / "picks.sgt")))
    manager.invert(secNodes=1, paraMaxCellSize=20, vTop=400, vBottom=2500, maxIter=4)
    assert manager.inv.absrms() < 0.001
    assert min(manager.model) == pytest.approx(SPREAD.ground.soil_m_s, rel=0.25)


def test_pygimli_inverts_its_readings(job):
    from pygimli.physics import ert

    data = ert.load(str(line_of(job, "Meadow") / "readings.ohm"))
    data["k"] = ert.createGeometricFactors(data, numerical=False, skipCache=True)
    manager = ert.ERTManager(data, verbose=False)
    manager.fop._core.setThreadCount(1)
    manager.invert(maxIter=2, verbose=False)
    assert manager.inv.relrms() < 5
    ours = np.genfromtxt(line_of(job, "Meadow") / "section-ert.csv", delimiter=",", names=True)
    (column,) = (name for name in ours.dtype.names if name.startswith("resistivity"))
    assert np.nanmedian(ours[column]) == pytest.approx(np.median(manager.model), rel=0.2)


def test_obspy_reads_its_records_with_the_trigger_put_right(job):
    stream = obspy.read(line_of(job, "Hill") / "corrected.sgy", unpack_trace_headers=True)
    assert len(stream) == 24 * len(SHOTS_M)
    for trace in stream:
        header = trace.stats.segy.trace_header
        assert header.scalar_to_be_applied_to_all_coordinates == -100
        source, receiver = (
            np.array([cm / 100, 0, 0])
            for cm in (header.source_coordinate_x, header.group_coordinate_x)
        )
        if 1 < abs(source[0] - receiver[0]) < 7:  # where the first wave is the strongest
            onset_s = (
                np.argmax(np.abs(trace.data) > 0.2 * np.abs(trace.data).max()) * trace.stats.delta
            )
            assert onset_s == pytest.approx(
                SPREAD.ground.times_s(source, receiver[None])[0], abs=0.003
            )


def test_its_report_has_the_header_and_a_page_for_each_line(job):
    pages = [
        " ".join(page.extract_text().split()) for page in PdfReader(job[1] / "report.pdf").pages
    ]
    assert "Water & Co" in pages[0]
    assert "Höhe 3" in pages[0]
    assert "Hill: the seismic survey" in pages[1]
    assert "Meadow: the resistivity survey" in pages[2]
    assert "could not be drawn" not in " ".join(pages)


def test_its_session_opens_and_gives_the_same_picks(job, tmp_path):
    folder = line_of(job, "Hill")
    run(
        "export",
        folder / "session",
        "--statics",
        "trigger",
        "--format",
        "csv",
        "--output",
        tmp_path / "again.csv",
    )
    assert (tmp_path / "again.csv").read_bytes() == (folder / "picks.csv").read_bytes()


def test_a_tablet_that_is_not_paired_is_refused(job):
    assert job[3].status_code == 401


def test_two_files_of_one_name_both_reach_the_office(tmp_path):
    files = [(f"{folder}/1.dat", SPREAD.seg2(x)) for folder, x in (("am", 0), ("pm", 46))]
    write_package(session_of(tmp_path / "day", files), tmp_path / "day.zip")
    with zipfile.ZipFile(tmp_path / "day.zip") as package:
        names = [name for name in package.namelist() if "instrument-files" in name]
        assert [package.read(name) for name in names] == [data for _, data in files]
