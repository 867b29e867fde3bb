"""The live day: its event loop, and the watch on its disk and second copy."""

from acquire.daemon._daemon import Daemon, warm_up
from acquire.daemon._disk_space import watch_disk_space
from acquire.daemon._last_stop import keep_marked, marked_as_running, tell_of_cut
from acquire.daemon._mirror import Mirror

__all__ = [
    "Daemon", "Mirror", "keep_marked", "marked_as_running", "tell_of_cut", "warm_up",
    "watch_disk_space",
]  # fmt: skip
