"""Planning a survey, for the command and the page."""
