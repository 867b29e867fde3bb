"""What is made from a day's state when someone asks. No verdict waits for any of it."""

from acquire.outputs._looks import FASTEST_M_S, SLOWEST_M_S, reflections, spectra
from acquire.outputs._predict import predict
from acquire.outputs._spreadsheet import as_text

__all__ = ["FASTEST_M_S", "SLOWEST_M_S", "as_text", "predict", "reflections", "spectra"]
