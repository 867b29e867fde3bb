"""What the desktop shortcut runs. Its window stays minimised, and closing that stops the day."""

import ctypes
import io
import sys
from contextlib import redirect_stderr

from acquire.cli import main

_ERROR_ICON = 0x10

ctypes.windll.kernel32.SetConsoleTitleW("Spreadwatch: close this window to stop it")
sys.argv[1:1] = ["serve", "--lan", "--browser"]
try:
    with redirect_stderr(complaint := io.StringIO()):
        main()
except SystemExit as ending:
    if ending.code and complaint.getvalue():  # the window would be gone before anyone read it
        ctypes.windll.user32.MessageBoxW(None, complaint.getvalue(), "Spreadwatch", _ERROR_ICON)
    raise
