"""The page and its routes."""

from acquire.web._app import create_app
from acquire.web._job_app import JobApp
from acquire.web._pairings import Pairings
from acquire.web._server import Server

__all__ = ["JobApp", "Pairings", "Server", "create_app"]
