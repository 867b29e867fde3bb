"""Small, sound inputs for the fuzzer to start from. All are made up."""

import io
import json
import sqlite3
from contextlib import closing
from functools import reduce
from importlib.resources import files
from operator import xor

import numpy as np

from drivers.formats.exports import format_sting_sequence, format_syscal_sequence
from drivers.formats.records import Seg2File, Seg2Trace, encode_seg2
from tests import meter_samples as samples
from tests.drivers.formats.meters.test_terrameter_project import dipoles

GEOMETRY = "kind,name,x,y,z,first_receiver\nreceiver,1,0.0,0,101.25,\nreceiver,2,2.5,0,101.5,\n"
GEOMETRY += "electrode,1,4.5,0,101.5,\nshot,é6.dat,-2.5,0,101.75,2\n"
BARE_GEOMETRY = "x,y,z\n0.5,0,10.25\n2.5,0,10.5\n4.5,0,10.75\n"
SGT = (
    "3\n# x y\n0 0.5\n2.5 0\n5 0\n3\n# s g t err\n1 2 0.005 0.001\n1 3 0.01 0.001\n3 1 0.01 0.001\n"
)
VS = "1996 0 3.0\n0 2 2.5\n0.0 2 0.0\n2.5 5.25 1\n5.0 10.5 1\n5.0 1 0.0\n0.0 10.5 1\n0 0\n0\n0 0\n"
SEQUENCE = "a,b,m,n\n1,4,2,3\n2,5,3,4\n3,0,4,5\n"
PAIRS = "source_x,source_y,receiver_x,receiver_y\n0,0,2.5,0\n1.5,0,5,0\n"
STANDARD_ARRAY = (
    "Line\n2.0\n3\n2\n1\n1\nM\nmV/V\n0.1,1\n3 2 1 100 5\n4 2 2 90 4\n2\n2\n0 1\n9 2\n1\n"
)
_CONTACTS = [
    "A,B,RS [kOhm]\n1,2,0.5\n2,3,inf\n",
    "Advanced Geosciences Sting\nRecords: 1\nUnit: meter\nContact resistance\nRecNo\n"
    "1,1,1,500,0,0,1,2,0,0,0,2,0,0\n",
]


def _encoded(*texts):
    return [text.encode() for text in texts]


def meters(*kinds):
    return [samples.saved(kind, samples.ROWS[:3]) for kind in kinds]


def seg2():
    def trace(x):
        strings = {"SAMPLE_INTERVAL": "0.001", "DELAY": "-0.002", "STACK": "2"}
        strings |= {"SOURCE_LOCATION": "-1.5", "RECEIVER_LOCATION": f"{x} 0 1"}
        return Seg2Trace(np.arange(16.0), strings | {"SHOT_SEQUENCE_NUMBER": "7"})

    file = Seg2File([trace(0), trace(2)], {"UNITS": "FEET", "INSTRUMENT": "Summit X One"})
    return [encode_seg2(file, code, order) for code in range(1, 6) for order in "<>"]


def geometry():
    semicolons = GEOMETRY.replace(",", ";").replace(".5", ",5")
    texts = _encoded(GEOMETRY, BARE_GEOMETRY[6:], "x (ft)\ty\n1\t2\n", f"Линия\r{semicolons}")
    texts += _encoded(
        "Units: US feet\nPoint,N,E,Elev.,Code\nBASE,9,9,9,CTRL\nG2,5,2,,GEO\nG1,4,1,10 ft,GEO\n",
        "Name;Lat;Long;H\n1;45°00'01.5 N;-9,1;3\n2;45,1;W 9 6 0;4\n",
        "<gpx><wpt lat='45' lon='9'><ele>3</ele><name>1</name></wpt></gpx>",
    )
    return [*texts, GEOMETRY.encode("utf-16"), GEOMETRY.encode("cp1252")]


def picks():
    return _encoded(SGT, VS, SGT.replace("t err", "t/ms valid"))


def tables():
    kinds = samples.ohmpi, samples.old_ohmpi, samples.untitled_ohmpi, samples.prime, samples.plain
    return meters(*kinds, *samples.SYSCAL, samples.terrameter, samples.ares) + _encoded(
        _CONTACTS[0]
    )


def listings():
    kinds = samples.sting, samples.lund, samples.lippmann, samples.das1
    return meters(*kinds) + _encoded(_CONTACTS[1])


def inversion_files():
    return meters(*samples.WRITTEN_AT_ONCE) + _encoded(STANDARD_ARRAY)


def binary_meters():
    with (
        closing(sqlite3.connect(":memory:")) as made,
        closing(sqlite3.connect(":memory:")) as small,
    ):
        project = dipoles()
        made.deserialize(project if isinstance(project, bytes) else project.saved())
        small.executescript("PRAGMA page_size = 512;" + "\n".join(made.iterdump()))
        return [*meters(samples.syscal_bin), small.serialize()]


def sequences():
    positions, abmn = np.outer(range(8), [2.0, 0, 0]), np.array(samples.ABMN[:2])
    written = (write(positions, abmn) for write in (format_sting_sequence, format_syscal_sequence))
    return _encoded(SEQUENCE, "1 1 4 2 3\n2 2 5 3 4\n", *written)


def survey_files():
    template = files("acquire.settings").joinpath("survey.toml").read_text(encoding="utf-8")
    settings = [line.lstrip("# ").partition("#")[0] for line in template.split("\n")]
    text = "\n".join(line for line in settings if " = " in line or line.startswith("["))
    return _encoded(text, *(f"[{part}" for part in text.split("\n[")[1:]), 'name = "Line 1"\n')


def workbook(*rows):
    from openpyxl import Workbook

    book, saved = Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(saved)
    return saved.getvalue()


def nmea():
    return _encoded(
        "GNRMC,101500.00,A,5130.0000,N,00007.0000,W,0.0,0.0,020524,,,R\n"
        "GNGGA,101500.00,5130.0000,N,00007.0000,W,4,12,0.8,35.2,M,47.0,M,1.0,0000\n"
        "GNGST,101500.00,1.0,0.02,0.01,10.0,0.01,0.01,0.03\n"
        "GNZDA,235959.00,02,05,2024,00,00"
    )


def with_checksum(sentence):
    return b"$%s*%02X\r\n" % (sentence, reduce(xor, sentence, 0))


def replies():
    return _encoded(
        "M 12.5 -0.3\r\nO 12.4\r\nv4.12\r\nError no contact\r\n",
        'KEITHLEY INSTRUMENTS INC.,MODEL 2400,1,C30\r1\r0,"No error"\r7709,NONE\r(@117,126)\r',
        "+1.000000E+01,+1.000000E-02,+3.891600E+04\r+1.23456789E-03\r+9.9E37\r",
        "info 2 87\rinfo 1 4108\r\0stop\r",
    )


def ohmpi():
    reading = {"cmd_id": "7", "A": 1, "B": 4, "M": 2, "N": 3, "R [Ohm]": 1.5, "I [mA]": 20.0}
    messages = (
        f"{reading}"[:-1] + ", 'Vmn [mV]': np.float64(30.0), 'R_std [%]': nan, 'Tx [V]': inf}",
        json.dumps({"rsdata": {"A": 1, "B": 2, "rs": 0.5}}),
        "Unable to execute rs_check({}): busy",
        "Skipping [1 2 3 4]",
    )
    return _encoded(*(f"2024-05-02 10:15:00 UTC | 12 | INFO: {text}" for text in messages))
