"""The public resistivity surveys, checked as `spreadwatch check` checks them."""

from functools import cache

from acquire.analysis import checked
from tests.conftest import SHARED

RESISTIVITY = SHARED / "data/resistivity"
FILES = {
    "abem-lund": "*.ohm",
    "ares-dd": "*.2dm",
    "das1-2d": "*.data",
    "das1-phase": "*.Data",
    "lippmann-comma": "*.tx0",
    "lippmann-dd": "*.tx0",
    "prime": "*.dat",
    "r2-river": "protocol.dat",
    "res2dinv-b52": "*.dat",
    "sting-2d": "*.stg",
    "syscal-borehole": "*.csv",
    "syscal-micp-ip": "*.csv",
    "syscal-noisy": "*.csv",
    "syscal-pole-dipole": "syscal.csv",
    "syscal-prosys3": "*.csv",
    "syscal-quaymeadow-ip": "*.csv",
    "syscal-reversed48": "data_normal.txt",
    "syscal-rifle-ip": "*.csv",
    "syscal-roll-along": "profile_1.bin",
    "syscal-time-lapse": "*.csv",
    "syscal-topo": "syscal.csv",
    "syscal-unplugged": "data_normal.bin",
}


def state_of(*paths, geometry=None):
    if not RESISTIVITY.is_dir():
        raise SystemExit("The field data are not in ../shared/data.")
    with checked(list(paths), geometry, None) as state:
        return state


@cache
def survey(name):
    geometry = RESISTIVITY / name / "elec.csv"
    files = sorted((RESISTIVITY / name).glob(FILES[name]))
    return state_of(*files, geometry=geometry if geometry.exists() else None)
