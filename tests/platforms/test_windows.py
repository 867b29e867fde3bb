"""What only Windows does."""

import shutil
import socket

from tests.seismic import Spread

# As a seismograph's program may: the file is whole, but open, and shared with nobody.
HOLDING = """
import _winapi, sys
held = _winapi.CreateFile(sys.argv[1], _winapi.GENERIC_WRITE, 0, 0, 1, 0, 0)
_winapi.WriteFile(held, open(sys.argv[2], "rb").read())
print("held", flush=True)
sys.stdin.readline()
"""


def test_the_shortcut_opens_the_page_and_a_held_record_is_read_once_it_is_let_go(windows, tmp_path):
    link = (windows.user / "Desktop/Spreadwatch.lnk").read_bytes()
    assert b"Spreadwatch\\python.exe" in link
    assert "start.py".encode("utf-16-le") in link
    (browser := tmp_path / "browser.bat").write_text('@echo %1>"%~dp0opened"')
    (tmp_path / "record").write_bytes(Spread().seg2(0))
    shortcut = {"program": [windows.home / "start.py"], "BROWSER": windows.path(browser)}
    with windows.serving(**shortcut) as daemon:
        record = windows.user / "Documents/Spreadwatch/records/1.dat"
        with windows.start("-c", HOLDING, record, tmp_path / "record") as seismograph:
            assert seismograph.stdout.readline() == "held\n"
            (held,) = daemon.until_file("1.dat")["findings"]
            seismograph.communicate("\n")
        assert (held["severity"], "still open" in held["message"]) == ("watch", True)
        state = daemon.until(lambda state: state["records"])
        assert "unreadable" not in [finding["kind"] for finding in state["findings"]]
        assert (tmp_path / "opened").read_text().strip() == daemon.url
        shutil.move(record, record.with_name("2.dat"))
        assert daemon.until_file("2.dat")["shot_count"] == 1


def test_a_busy_page_port_and_a_missing_serial_port_are_told_in_plain_words(windows, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        done = windows.run("serve", "--session", tmp_path / "day", "--port", busy.getsockname()[1])
    assert "another program is using it" in done.stderr or "does not allow it" in done.stderr
    (tmp_path / "survey.toml").write_text('[gnss]\nport = "COM77"')
    assert "COM77 is not plugged in" in " ".join(
        windows.run("doctor", tmp_path / "survey.toml").stdout.split()
    )
