import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers import UnreadableError
from drivers.formats import decode
from drivers.formats.exports import _sequences
from drivers.formats.meters import read_sequence
from tests.seismic import line

STING = ":header\nBinf={}\nNinf={}\n:geometry\n1,0,0\n:commands\n;A,B,P1,P2\n"


@pytest.mark.parametrize(
    "text",
    [
        "a,b,m,n\n1,4,2,3\n2,0,3,4\n",
        "1 4 2 3\n2 0 3 4",
        "1\t4\t2\t3\n\n2\t-1\t3\t4\n",
        "# 4 stakes, 2 m apart\n1, 4, 2, 3  # Wenner\n2, 0, 3, 4\n",
        "Line 7, north field\n1;4;2;3;;\n2,0;0,0;3,0;4,0;;\n;;;;;\n",
        "1.0e+00 4.0e+00 2.0e+00 3.0e+00\n2.0e+00 0.0e+00 3.0e+00 4.0e+00\n",
        "No;P1;P2;C1;C2;note\n1;2;3;1;4;first\n2;3;4;2;0;\n",
        "1 1 4 2 3\n2 2 0 3 4\n",
        "# A B M N\n1 4 2 3\n2 0 3 4\n",
        "#\tX\tY\tZ\n1\t0\t0\t0\n#\tA\tB\tM\tN\n1\t1\t4\t2\t3\n2\t2\t0\t3\t4\n",
    ],
)
def test_a_table_is_read_as_people_type_it(text):
    assert read_sequence(text).tolist() == [[1, 4, 2, 3], [2, 0, 3, 4]]


@given(st.lists(st.lists(st.integers(1, 300), min_size=4, max_size=4, unique=True), min_size=1))
def test_what_we_write_is_read_back(rows):
    abmn, positions = np.array(rows), line(300, 2.0)
    for text in (
        _sequences.format_plain_sequence(abmn),
        _sequences.format_ohmpi_sequence(abmn),
        _sequences.format_syscal_sequence(positions, abmn),
        _sequences.format_sting_sequence(positions, abmn),
    ):
        assert read_sequence(decode(text.encode())).tolist() == rows


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        (
            STING.format(0, 0) + "2,1,3,4,5,6,7,0,0,0,0,124\n",
            [[2, 1, 3, 4], [2, 1, 4, 5], [2, 1, 6, 7]],
        ),
        (STING.format(1, 1) + "2,9,3,8,0,0,0,0,0,0,0,1\n", [[2, 0, 3, 0]]),
    ],
)
def test_a_supersting_command_gives_a_reading_for_each_channel(text, rows):
    assert read_sequence(text).tolist() == rows


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "lists no readings"),
        ("a,b,m,n\n", "lists no readings"),
        ("Bring more stakes.\n", "lists no readings"),
        ("1 4 2 3\n2 5 3\n", "line 2: it has 3 cells where there should be 4"),
        ("l 4 2 3\n2 5 3 4\n", "line 1: a should be a whole number, but there is 'l'"),
        ("a,b,m,n\n1,4,2,3\n2,5,3.5,4\n", "line 3: m should be a whole number"),
        ("#DIV/0!,4,2,3\n2,5,3,4\n", "line 1: a should be a whole number"),
        ("1,4,,3\n", "line 1: m should be a whole number, but there is nothing"),
        ("1 4 2 3\n\n2 5 2 4\n", "line 3: it uses one electrode twice"),
        ("0 0 2 3\n", "line 1: both current or both potential electrodes are remotes"),
        ("1 4 2 -3\n", "line 1: it uses electrode -3"),
        ("1 2 3 4 9\n1 2 4 5 9\n", "line 2: with five columns"),
        (STING.format(0, 0) + "2,1,3,4,0,0,0,0,0,0,0,9\n", "line 8: its channels"),
        (STING.format(0, 0) + "2,1,3,4,0,0,0,0,0,0,0,12\n", "line 8: channel 2 has no"),
        (STING.format(1, 1) + "2,0,3,4,5,0,0,0,0,0,0,12\n", "line 8: with a remote N"),
    ],
)
def test_a_mistake_is_named_with_its_line(text, cause):
    with pytest.raises(UnreadableError, match=cause):
        read_sequence(text)


@given(st.lists(st.sampled_from([*'1234 ,;\t\n#"-.x', "a,b,m,n\n", ":commands\n", "1 4 2 3\n"])))
def test_any_text_gives_runnable_readings_or_a_cause(pieces):
    try:
        rows = read_sequence("".join(pieces)).tolist()
    except UnreadableError:
        return
    assert rows
    assert all(row.count(e) == 1 for row in rows for e in row if e)
