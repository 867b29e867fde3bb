import re

import pytest

from acquire._errors import UsageError
from acquire.settings import SurveyFile, read_survey_file
from tests.running import run

KEITHLEY = '[meter]\ndriver = "keithley"\nport = "a"\nswitch_port = "b"\n'


def read(tmp_path, text):
    (tmp_path / "day.toml").write_text(text)
    return read_survey_file(tmp_path / "day.toml")


def _keys(table):
    for key, value in table.items():
        yield from _keys(value) if isinstance(value, dict) else [key]


def test_init_writes_the_defaults_and_each_section_works_once_uncommented(tmp_path):
    path = tmp_path / "survey.toml"
    assert run("init", path).returncode == 0
    assert read_survey_file(path) == SurveyFile()
    sections = re.findall(r"^# \[.*?\n(?:# .*\n)+", text := path.read_text(), re.MULTILINE)
    assert len(sections) == 16
    (tmp_path / "sequence.csv").write_text("1,4,2,3\n")
    for section in sections:
        survey = read(tmp_path, re.sub(r"(?m)^# ", "", section))
        assert survey.section.xtv.rules() == SurveyFile().section.xtv.rules()
        by_preset = {"section": {"xtv": set(vars(survey.section.xtv.rules()))}}
        changed = survey.model_dump(exclude_defaults=True, exclude=by_preset).values()
        named = {"driver", "port", "switch_port", "user", "password", "file", "levels", "roll"}
        named |= {"target_depth_m", "layers", "crossovers_m", "xy_m", "datum_m", "azimuth_deg"}
        named |= {"cell_m", "depth_m", "archie", "shots_m", "readings", "step"}
        named |= {"most_reciprocal_pct", "most_scatter_pct", "least_voltage_mv"}
        assert {key for table in changed for key in _keys(table)} <= named
    assert "is there already" in run("init", path).stderr
    assert path.read_text() == text


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ('[meter]\ndriver = "syscal"', "meter.driver: it should be one of 'keithley'"),
        ('[meter]\nport = "a"', "meter.driver: it is needed"),
        ('[meter]\ndriver = "lippmann"', "meter.port: it is needed"),
        ('[meter]\ndriver = "lippmann"\nprot = "a"', "meter.prot: there is no such setting"),
        ('[meter]\ndriver = "lippmann"\nport = "a"\nfrequency_hz = 3', "meter.frequency_hz: "),
        (KEITHLEY + "current_ma = 500", "meter.current_ma: input should be less than"),
        (KEITHLEY + '[sequence]\narray = "wener"', "sequence.array: input should be 'wenner'"),
        (KEITHLEY + '[sequence]\narray = "pole-pole"', "electrodes.remotes: this sequence needs"),
        (KEITHLEY + "[electrodes]\nremotes = [3]", "electrodes.remotes: each needs"),
        (KEITHLEY + "[electrodes]\ncount = 3", "sequence.array: a dipole-dipole array needs"),
        (KEITHLEY + '[sequence]\nfile = "none.csv"', "sequence.file: .*none.csv cannot be opened"),
        ('[seismograph]\nport = "a"\nrange_v = 3', "seismograph: .*range"),
        ("meter = 3", "meter: "),
    ],
)
def test_a_mistake_is_named_with_its_key(tmp_path, text, named):
    with pytest.raises(UsageError, match=f"day.toml has a mistake at {named}"):
        read(tmp_path, text)


def test_ports_lists_what_is_there_or_says_that_nothing_is():
    assert re.match(r'port = "|No serial port', run("ports").stdout)
