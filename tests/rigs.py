"""The installed command on a simulated rig."""

from contextlib import contextmanager

from simulators.instruments import Wire
from simulators.instruments.keithley import KeithleyRig
from simulators.resistivity import Site
from tests.running import running
from tests.seismic import line


def serving(tmp_path, survey):
    (tmp_path / "day.toml").write_text(survey)
    return running("serve", tmp_path / "day.toml", "--session", tmp_path / "day")


@contextmanager
def keithley(pulse_s):
    rig = KeithleyRig(site := Site(line(12, 2.0)))
    with Wire(rig.source) as source, Wire(rig.switch) as switch:
        survey = (
            f'[meter]\ndriver = "keithley"\nport = "{source.port}"\nswitch_port = "{switch.port}"\n'
            f'pulse_s = {pulse_s}\n[electrodes]\ncount = 12\n[sequence]\narray = "wenner"\n'
        )
        yield rig, site, switch, survey
