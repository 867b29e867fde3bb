"""Model files, and the records that they would give."""

from acquire.outputs.modelling._file import example, read_model
from acquire.outputs.modelling._folder import Output, records_in
from acquire.outputs.modelling._limits import refusal, warnings
from acquire.outputs.modelling._model import Model
from acquire.outputs.modelling._pictures import pictures
from acquire.outputs.modelling._session import METHODS, model_of
from acquire.outputs.modelling._shooting import shoot_all

__all__ = [
    "METHODS", "Model", "Output", "example", "model_of", "pictures", "read_model", "records_in",
    "refusal", "shoot_all", "warnings",
]  # fmt: skip
