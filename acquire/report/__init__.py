"""The observer's log, the day's report, and the session as one file."""
