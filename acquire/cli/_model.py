"""`spreadwatch model`."""

from __future__ import annotations

import shlex
import sys
from dataclasses import replace
from pathlib import Path

from rich.console import Console
from rich.progress import Progress

from acquire._errors import UsageError
from acquire.outputs.modelling import (
    Model,
    Output,
    example,
    pictures,
    read_model,
    refusal,
    shoot_all,
    warnings,
)
from acquire.outputs.report import drawn
from drivers import UnreadableError
from drivers.folders import read_file
from drivers.formats import MB, Limit
from qc import counted

_MODEL_FILE_BYTES = Limit(MB, "for a model file")


def model(
    source: Path | None,
    example_name: str | None,
    folder: Path,
    method: str | None,
    frequency_hz: float | None,
    overwrite: bool,
) -> None:
    called, text, wanted = _chosen(source, example_name, method)
    if frequency_hz is not None:
        if not frequency_hz > 0:
            raise UsageError("--frequency should be a number of hertz.")
        wanted = replace(wanted, frequency_hz=frequency_hz)
    if cause := refusal(wanted):
        raise UsageError(f"{called} cannot be modelled: {cause}.")
    output = Output(folder, len(wanted.blows), text, overwrite=overwrite)
    for warning in warnings(wanted):
        print(f"Warning: {warning}", file=sys.stderr)
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Shooting", total=1.0)
        records, wavefield = shoot_all(wanted, lambda share: bar.update(task, completed=share))
    images = {}
    for name, plot in pictures(wanted, wavefield):
        if isinstance(picture := drawn(plot), str):
            print(picture, file=sys.stderr)
        else:
            images[name] = picture.png
    output.write(records, images)
    rows, columns = wavefield.medium.velocity_m_s.shape
    print(
        f"Wrote {counted(len(records), 'record')} to {folder}, shot at {wanted.frequency_hz:g} Hz "
        f"on {columns:,} x {rows:,} nodes.\n"
        f"Pictures{' and the model file' if text else ''} are in {output.aside}.\n"
        f"Check the records with: spreadwatch check {shlex.quote(str(folder))}"
    )


def _chosen(
    source: Path | None, example_name: str | None, method: str | None
) -> tuple[str, bytes | None, Model]:
    """What messages call it, its file if it has one, and the model."""
    if (source is None) == (example_name is None):
        raise UsageError("Give one of: a model file, a session, or --example three-layer.")
    if source and source.is_dir():
        return f"The section of {source}", None, _of_session(source, method or "time-term")
    if method:
        raise UsageError("--method chooses the section of a session. A model file needs none.")
    called = f"The model file {source}" if source else f"The example {example_name}"
    try:
        text = read_file(source, _MODEL_FILE_BYTES) if source else example(example_name or "")
    except UnreadableError as error:
        raise UsageError(f"{called} {error}.") from error
    return called, text, read_model(text, called)


def _of_session(session: Path, method: str) -> Model:
    from acquire.cli._stored import stored_state
    from acquire.outputs.modelling import METHODS, model_of
    from acquire.outputs.sections import Interpreter
    from qc.sections import UnsupportedError

    if method not in METHODS:
        raise UsageError(
            f"--method {method} gives no velocities. Choose from {', '.join(METHODS)}."
        )
    try:
        found, notes = model_of(Interpreter.of(stored_state(session)), method)
    except UnsupportedError as error:
        raise UsageError(f"{session} gives no {method} section to model. {error}") from error
    print(*notes, sep="\n", file=sys.stderr)
    return found
