@echo off
rem With the kit's own Python, or else with one that is installed.
cd /d "%~dp0"
if exist python\python.exe (
    python\python.exe install.py
) else (
    py -3 install.py
    if errorlevel 9009 echo Python is missing. Install it from python.org, and try again.
)
set RESULT=%errorlevel%
if not "%1"=="--quiet" pause
exit /b %RESULT%
