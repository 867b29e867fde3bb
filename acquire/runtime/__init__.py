"""What the live parts share: the broadcast to tablets, the journal writer and the host."""

from acquire.runtime._broadcast import Broadcast
from acquire.runtime._journal_writer import RETRY_S, JournalWriter, not_saving
from acquire.runtime._network import addresses, is_served, listen
from acquire.runtime._systemd import feed_watchdog, notify
from acquire.runtime._worker_process import Progress, WorkerProcess, to_parent, unheeded

__all__ = [
    "RETRY_S", "Broadcast", "JournalWriter", "Progress", "WorkerProcess", "addresses",
    "feed_watchdog", "is_served", "listen", "not_saving", "notify", "to_parent", "unheeded",
]  # fmt: skip
