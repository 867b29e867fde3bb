from contextlib import suppress
from pathlib import Path

with suppress(OSError):  # pyGIMLi cannot be imported on a fresh account, which has no such folder
    (Path.home() / ".cache").mkdir(exist_ok=True)
