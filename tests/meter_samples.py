"""Our own samples: one survey of a half-space, in the layouts seen in real meter files."""

import struct

import numpy as np

ELECTRODES = range(1, 9)
ABMN = [(i, i + 1, i + 2, i + 3) for i in range(1, 6)] + [(1, 7, 3, 5), (2, 8, 4, 6)]
FAR = 9999999


def x(electrode):
    return FAR if electrode == FAR else 2.0 * (electrode - 1)


def half_space_ohm(a, b, m, n):
    terms = ((a, m, 1), (a, n, -1), (b, m, -1), (b, n, 1))
    return 100 / (2 * np.pi) * sum(sign / abs(x(p) - x(q)) for p, q, sign in terms)


OHM = [half_space_ohm(*row) for row in ABMN]
# Every sample injects 1 A, so that the value is the voltage as well as the resistance.
ROWS = [(row, ohm) for row, ohm in zip(ABMN, OHM, strict=True)]


def v(value, scale=1):
    return value if isinstance(value, str) else f"{value * scale:.5f}"


def joined(separator, *cells):
    return separator.join(map(str, cells))


def xs(separator, electrodes, after=()):
    return joined(separator, *(cell for e in electrodes for cell in (x(e), *after)))


def prosys2(rows, separator=","):
    titles = "El-array Spa.1 Spa.2 Spa.3 Spa.4 Rho Dev. M Vp In M1 M2 M3 TM1 TM2 TM3 Rab Name Date"
    yield joined(separator, "", *titles.split())
    for i, (row, value) in enumerate(rows):
        yield joined(
            separator,
            *("", "Mixed / non conventional", xs(separator, row), "100.00", 0.5, 12.0),
            *(v(value, 1e3), "1000.00", 20.0, 10.0, 0.0, 40, 40, 0, 0.4, "LINE1"),
            f"8/2/2022 10:19:{i % 60:02} AM",
        )


def prosys3(rows):
    places = ",".join(f"x{name} (m)" for name in "ABMN")
    numbers = ",".join(f"N° electrode {name}" for name in "ABMN")
    yield f",{places},Dev. Rho (%),VMN (mV),IAB (mA),{numbers},Rab (kOhm)"
    for row, value in rows:
        yield joined(",", "", xs(",", row), 0.5, v(value, 1e3), 1000, *row, "0.400")


def syscal_bin(rows):
    data = b"\x02\0\0\x80\x08" + b"SYSCAL Pro".ljust(1024, b"\0")
    records = []
    for i, (row, value) in enumerate(rows):
        record = struct.pack("<hh3f12f", 10, 3, 500, 60, 0, *map(x, row), *[0] * 8)
        record += struct.pack("<6f", 0, 1e3 * value, 1000, 100, 12, 0.5)
        record += struct.pack("<40f", 40, 40, *[0] * 18, 20, 10, *[0] * 18)
        records.append(record + struct.pack("<32x4fd", 400, 12, 12, 20, 44775 + i / 86400))
    return data + b"".join(records)


def terrameter(rows):
    yield from ("Project name:   TEST", "", "  - StackLimitsHigh: 4", "")
    places = [f"{name}({axis})" for name in "ABMN" for axis in "xyz"]
    values = ["I(mA)", "Vout(V)", "Voltage(V)", "R(Ohm)", "Var(%)"]
    yield joined("\t", "N", "Time  ", *places, *values, "")
    for i, (row, value) in enumerate(rows):
        stamp, place = f"2024-05-02 10:03:{i % 60:02}", xs("\t", row, (0, 0))
        yield joined("\t", i + 1, stamp, place, 1000, 400, v(value), v(value), 0.5, "")
    yield from ("", "-" * 40, "Electrode test result:")
    yield "X\tY\tZ\tEstimatet max resistance\tTest current\tStatus\tUser"
    yield from ("4.0\t0\t0\t10000000\t0.000\tFail\t", "4.0\t0\t0\t700\t0.010\tOK\t", "-" * 40)


def lund(rows):
    yield from ("", "0    { first station coordinate }", "2019-11-22 13:06:38   ver. 2.12")
    yield from ("2    { electrode take-out spacing }", "1    { no. of protocol files used }")
    yield from ("TEST 5", "TEST.ORG", f"{len(rows)} 1", "0", "2019-11-22 13:06:48   ver. 2.12")
    yield from (f" {xs(' ', row)} {v(value)} 0.0 1 1" for row, value in rows)


def sting(rows):
    yield "Advanced Geosciences, Inc. SuperSting R8-IP Resistivity meter. S/N: SS0 Type: 3D"
    yield f"Firmware version: 01.03.41E Survey period: 20240502 Records: {len(rows)}"
    yield "Unit: meter"
    for i, (row, value) in enumerate(rows):
        yield (
            f"{i + 1:4},USER   ,20240502,10:01:{i % 60:02}, {v(value)},   5,1000, 1.0E+02,TEST ,"
            f"{xs(',', row, (0, 0))},IP:,100,1000,2E-3,1E-3,1E-3,1E-3,1E-3,1E-3,7.2E-3,HV=400,Ch=1"
        )


def lippmann(rows):
    yield "* Program * >GeoTest.EXE< version >2.44<"
    yield from (f"* Electrode [{e:3}] x y z (m) =  {x(e):.3f}  0.000  0.000" for e in ELECTRODES)
    yield from (f"* Count = {len(rows)}", "* max allowed R (kOhm) =  10.000", "* # R (kOhm) =  ")
    yield from ("1   0.200", "2  15.000", "* Data ****")
    yield "* num  A  B  M  N   I    U  dU   phi        Time  U(Tx)"
    yield "*                  mA   mV   %  mrad hh:mm:ss.ss      V"
    for i, (row, value) in enumerate(rows):
        stamp = f"13:21:{i % 60:02}.50"
        yield joined("  ", "", i + 1, *row, 1000, v(value, 1e3), 0.5, 12.0, stamp, "400.00")


def ares(rows):
    yield from ("X-loc: 0 m", "Direction: X", "Electrode distance: 2 m", "Profile length: 14 m")
    yield from ("IP windows:\t20\t80 ms", "Dummy electrodes: ", "Measured data:")
    titles = "C1[el] C2[el] P1[el] P2[el] Uout[V] I[mA] U[mV] St-dev[%] IP1[%] IP1-dev IP2[%]"
    yield titles.replace(" ", "\t")
    for row, value in rows:
        counted = (e - 1 if e != FAR else e for e in row)
        yield joined("\t", *counted, 400, 1000, v(value, 1e3), 0.5, "2.00", 9.9, "1.00")


def das1(rows):
    yield from ("! Data File written by ERTLab DACQ", "#elec_start")
    yield from (f"001,{e:02} +{x(e)} +.00000 +.00000 +.00000 {e:03}" for e in ELECTRODES)
    yield from ("#elec_end", "#data_res_col= 010", "#data_std_res_col= 011")
    yield from ("#data_ip_wind_col= 014", "#data_ip_scale= 1000", "#data_i_curr_col= 018")
    yield from ("#data_start", "! ID A B M N V/I, Std. Amp., Std. Current ContactR Date_And_Time")
    for i, (row, value) in enumerate(rows):
        sigma = 0 if isinstance(value, str) else abs(value) / 200
        yield (
            f"{i + 1:06} {' '.join(f'001,{e:02}' for e in row)} {v(value)} {sigma:.7f} "
            f"{v(value)} 0 +14.0 +.1 +10.0 +.1 +1000.0 +400.0 20150501_1154{i % 60:02} CH 01   192"
        )
    yield "#data_end"


def ohmpi(rows):
    yield "time,a,b,m,n,vmn_[mV],iab_[mA],r_[Ohm],r_std_[%],rab_[kOhm],cmd_id"
    for i, (row, value) in enumerate(rows):
        stamp = f"2025-08-25T23:15:{i % 60:02}.25"
        yield joined(",", stamp, *row, v(value, 1e3), 1000.0, v(value), -0.5, 0.4, "")


def old_ohmpi(rows):
    yield "A,B,M,N,R [ohm],cmd_id"
    yield from (joined(",", *(f"[{e}]" for e in row), f"[{v(r)}]", "001") for row, r in rows)


def untitled_ohmpi(rows):
    for i, (row, value) in enumerate(rows):
        stamp = f"2021-01-01 18:38:{i % 60:02}.5"
        yield joined(",", 0, stamp, *row, v(value, 1e3), 1000, v(value), 400.0, 3)


def prime(rows):
    yield from ("# Prime:   \tRX Ver.1", f"set_no_of_meas:   \t{len(rows)}", "data:")
    names = "line_number calc_res calc_res_error c1_no c2_no p1_no p2_no meas_voltage_mean "
    names += "meas_current_mag meas_contact_resistance time error_code"
    yield joined("\t", *(f"pt_{name}:" for name in names.split()))
    for i, (row, value) in enumerate(rows):
        stamp = f"2020-01-31T00:00:{i % 60:02}"
        yield joined("\t", i + 1, v(value), 5, *row, v(value, 1e3), 1000, 400, stamp, "0x00")


def res2dinv(rows):
    yield from ("Line 1", "2.0", "11", "0", "Type of measurement", "1", str(len(rows)), "1", "0")
    yield from (f"4 {xs(' ', row, (0,))} {v(value)}" for row, value in rows)
    yield from "0000"


def udf(rows):
    yield from ("8 # electrodes", "# x z", *(f"{x(e)} 0" for e in ELECTRODES))
    yield from (str(len(rows)), "# a b m n r err")
    yield from (joined("\t", *row, v(value), 0.005) for row, value in rows)


def r2(rows):
    yield f"{len(rows)} readings"
    yield from (joined(" ", i, *row, v(value)) for i, (row, value) in enumerate(rows, 1))


def r3t(rows):
    yield str(len(rows))
    for i, (row, value) in enumerate(rows, 1):
        yield joined(" ", i, *(f"1 {e}" for e in row), v(value))


def plain(rows):
    yield "a,b,m,n,resistance_ohm"
    yield from (joined(",", *row, v(value)) for row, value in rows)


def prosys2_tabs(rows):
    return prosys2(rows, "\t")


def prosys2_blanks(rows):
    return prosys2(rows, " ")


SYSCAL = [prosys2, prosys2_tabs, prosys2_blanks, prosys3]
BY_PLACE = [*SYSCAL, terrameter, lund, sting, res2dinv]
WITH_TABLE = [lippmann, das1, udf]
BY_NUMBER = [ohmpi, old_ohmpi, untitled_ohmpi, prime, r2, r3t, plain]
TEXT = [*BY_PLACE, *WITH_TABLE, *BY_NUMBER, ares]
ALL = [*TEXT, syscal_bin]
WRITTEN_AT_ONCE = [res2dinv, udf, r2, r3t]
WITH_STATUS = [*SYSCAL, syscal_bin, terrameter, sting, lippmann, ares, das1, ohmpi, prime]


def saved(sample, rows=ROWS):
    made = sample(rows)
    return made if isinstance(made, bytes) else "".join(f"{ln}\r\n" for ln in made).encode("cp1252")
