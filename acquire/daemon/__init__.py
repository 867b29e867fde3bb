"""The live day: its event loop, and the watch on its disk and second copy."""

from acquire.daemon._daemon import Daemon, warm_up
from acquire.daemon._host import Host, allowed_folder, check_places, folders_in
from acquire.daemon._job import LiveJob
from acquire.daemon._live_line import LiveLine, live_line
from acquire.daemon._stored_line import StoredLine

__all__ = [
    "Daemon", "Host", "LiveJob", "LiveLine", "StoredLine", "allowed_folder", "check_places",
    "folders_in", "live_line", "warm_up",
]  # fmt: skip
