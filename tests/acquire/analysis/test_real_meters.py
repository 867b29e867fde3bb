"""Public meter files, against the faults that they or their authors record."""

import pytest

from tests.running import checked


def blamed(result):
    return {f["electrode"] for f in result["findings"] if f["severity"] == "redo"} - {None}


@pytest.mark.parametrize(
    ("file", "electrodes"),
    [
        ("syscal-unplugged/data_reciprocal.bin", set(range(1, 9))),
        ("syscal-prosys3/syscal-bin.csv", {15, 16}),
        ("das1-2d/DAS-1_2D_DC.data", {268}),
        ("made-up/terrameter-ls.txt", {7}),
    ],
)
def test_the_recorded_contact_is_blamed(field_data, file, electrodes):
    assert blamed(checked(field_data / "resistivity" / file)) == electrodes


def test_the_clean_survey_is_left_alone(field_data):
    result = checked(field_data / "resistivity/syscal-quaymeadow-ip/QuayMeadowIP.csv")
    assert {finding["severity"] for finding in result["findings"]} == {"info"}
    assert result["repeat"] == []


def test_the_one_gross_outlier_heads_the_list(field_data):
    result = checked(field_data / "resistivity/lippmann-dd/Lippmann_1.tx0")
    assert set(result["repeat"][0].values()) == {20, 21, 22, 23}


def test_a_turned_run_gives_reciprocals_once_it_is_renumbered(field_data, tmp_path):
    files = sorted(field_data.glob("resistivity/syscal-reversed48/*.txt"))
    (finding,) = [f for f in checked(*files)["findings"] if f["kind"] == "cable-reversed"]
    assert finding["value"] == 48
    (tmp_path / "survey.toml").write_text('[resistivity]\nturned = { "data_reciprocal.txt" = 48 }')
    findings = checked(*files, "--survey", tmp_path / "survey.toml")["findings"]
    assert {f["kind"] for f in findings} & {"cable-reversed", "unchecked"} == set()
