"""The `spreadwatch` command. Each command imports what it needs, so that help is quick."""

from __future__ import annotations

import logging
import os
import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from acquire._errors import UsageError
from acquire._short_lived import tune_as_short_lived

__all__ = ["main"]

_app = typer.Typer(
    help="Live quality control for near-surface geophysical crews.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,  # plain help, with no column of Python types
)
_SHORT_LIVED = {"check", "export", "invert", "package", "predict", "report"}
_DEFAULT_PORT = 8750
_Geometry = Annotated[Path | None, typer.Option(help="Positions, which override the headers.")]
_Port = Annotated[int, typer.Option(min=0, max=65535, help="The page's port; 0 takes a free one.")]
_Lan = Annotated[bool, typer.Option("--lan", help="Let tablets on the network in.")]
_Browser = Annotated[bool, typer.Option(help="Open the page.")]
_Session = Annotated[Path, typer.Argument(help="A session folder.")]
_SessionOrJob = Annotated[Path, typer.Argument(help="A session folder, or a job of them.")]


class _Statics(StrEnum):
    KEEP = "keep"
    TRIGGER = "trigger"
    ALL = "all"


class _Simulated(StrEnum):
    KEITHLEY = "keithley"
    LIPPMANN = "lippmann"
    OHMPI = "ohmpi"
    DATAQ = "dataq"
    GNSS = "gnss"


class _Array(StrEnum):
    WENNER = "wenner"
    SCHLUMBERGER = "schlumberger"
    DIPOLE_DIPOLE = "dipole-dipole"
    POLE_POLE = "pole-pole"


class _WithPaths(TyperCommand):
    """Typer has no setting for how it names the type of a repeated argument."""

    def get_help(self, ctx: Any) -> str:
        return super().get_help(ctx).replace("<list[Path]>", "<path>".ljust(12))


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"spreadwatch {version('spreadwatch')}")
        raise typer.Exit


@_app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Live quality control for near-surface geophysical crews."""


@_app.command("demo")
def _demo(
    port: _Port = _DEFAULT_PORT,
    browser: _Browser = True,
    pace: Annotated[float, typer.Option(min=0, help="Seconds between shots.")] = 4.0,
) -> None:
    """Watch a simulated crew work a job of two lines, with a fault on each."""
    from acquire.cli._demo import demo

    demo(port, browser, pace)


@_app.command("init")
def _init(path: Annotated[Path, typer.Argument()] = Path("survey.toml")) -> None:
    """Write a survey file, with every setting explained."""
    from acquire.cli._setting_up import write_survey_file

    write_survey_file(path)


@_app.command("plan")
def _plan(
    target: Annotated[float, typer.Option(help="The depth to see, in m.")],
    velocities: Annotated[str | None, typer.Option(help="Top down, in m/s: 400,1500,3000.")] = None,
    resistivities: Annotated[str | None, typer.Option(help="Top down, in ohm m.")] = None,
    thicknesses: Annotated[
        str | None, typer.Option(help="In m. With one too few, the last reaches the target.")
    ] = None,
    channels: int = 24,
    geophone_spacing: Annotated[float | None, typer.Option(help="In m, if it is fixed.")] = None,
    electrodes: int = 48,
    electrode_spacing: Annotated[float | None, typer.Option(help="In m, if it is fixed.")] = None,
    array: Annotated[str | None, typer.Option(help="Such as wenner, if it is fixed.")] = None,
    current_ma: float = 5.0,
    noise_uv: Annotated[float, typer.Option(help="The meter's noise.")] = 20.0,
    reading_s: Annotated[float, typer.Option(help="The time that a reading takes.")] = 2.0,
    output: Annotated[Path | None, typer.Option(help="The survey file to write.")] = None,
    json: Annotated[bool, typer.Option("--json", help="Print everything, as JSON.")] = False,
) -> None:
    """Plan a survey that will see the target. It starts from a guess at the ground."""
    from acquire.cli._plan import plan

    guess = {
        "target_depth_m": target,
        "velocities_m_s": velocities,
        "resistivities_ohm_m": resistivities,
        "thicknesses_m": thicknesses,
        "channels": channels,
        "geophone_spacing_m": geophone_spacing,
        "electrodes": electrodes,
        "electrode_spacing_m": electrode_spacing,
        "array": array,
        "current_ma": current_ma,
        "noise_uv": noise_uv,
        "reading_s": reading_s,
    }
    plan(guess, output, json)


@_app.command("ports")
def _ports() -> None:
    """List the serial ports, as the survey file names them."""
    from acquire.cli._setting_up import print_ports

    print_ports()


@_app.command("simulate")
def _simulate(
    instrument: _Simulated,
    fault: Annotated[
        list[str] | None, typer.Option(metavar="<fault>", help="Such as loose=7 or dead=3.")
    ] = None,
    electrodes: Annotated[int, typer.Option(min=4, max=128, help="For a meter.")] = 16,
    spacing: Annotated[float, typer.Option(min=0.1, max=100, help="In m.")] = 2.0,
    seed: Annotated[int, typer.Option(min=0)] = 0,
    socket: Annotated[bool, typer.Option("--socket", help="A loopback socket, not a pty.")] = False,
    broker_port: Annotated[
        int, typer.Option(min=1, max=65535, help="For ohmpi: of a broker on this machine.")
    ] = 1883,
    records: Annotated[
        Path | None, typer.Option(help="For dataq: play the records that `model` wrote here.")
    ] = None,
) -> None:
    """Run a simulated instrument. Spreadwatch or any other program can talk to it."""
    from acquire.cli._simulate import Choices, simulate

    choices = Choices(electrodes, spacing, seed, socket, broker_port, records)
    simulate(instrument.value, fault or [], choices)


@_app.command("model")
def _model(
    output: Annotated[Path, typer.Option(help="The folder to write the records in.")],
    source: Annotated[Path | None, typer.Argument(help="A model file, or a session.")] = None,
    example: Annotated[str | None, typer.Option(help="A model to start from: three-layer.")] = None,
    method: Annotated[
        str | None, typer.Option(help="Which section of a session; time-term if left out.")
    ] = None,
    frequency: Annotated[
        float | None, typer.Option(min=1, max=1e4, help="The source's, in Hz.")
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace an earlier model in the folder.")
    ] = False,
) -> None:
    """Make records and snapshots by finite-difference modelling."""
    from acquire.cli._model import model

    model(source, example, output, method and method.lower(), frequency, overwrite)


@_app.command("serve")
def _serve(
    survey: Annotated[Path | None, typer.Argument(help="A survey file (TOML).")] = None,
    session: Annotated[Path | None, typer.Option(help="The folder of one line.")] = None,
    watch: Annotated[Path | None, typer.Option(help="The folder that records land in.")] = None,
    geometry: _Geometry = None,
    port: _Port = _DEFAULT_PORT,
    lan: _Lan = False,
    mirror: Annotated[Path | None, typer.Option(help="Keep a second copy in this folder.")] = None,
    browser: _Browser = False,
    job: Annotated[Path | None, typer.Option(help="The folder of a job of lines.")] = None,
    allow: Annotated[
        list[Path] | None, typer.Option(metavar="<path>", help="The page may choose folders here.")
    ] = None,
) -> None:
    """Work a live day. It drives the instruments, checks each record, and serves the page.

    With no --job or --session, the job is kept in the folder Spreadwatch among your documents.
    """
    from acquire.cli._live import serve
    from acquire.daemon import Host

    host = Host(survey, watch, geometry, mirror, roots=tuple(allow or ()))
    serve(session, job, host, port, lan, browser)


@_app.command("doctor")
def _doctor(
    survey: Annotated[Path | None, typer.Argument(help="A survey file, for its ports.")] = None,
    session: Annotated[Path | None, typer.Option(help="A session to examine.")] = None,
    port: _Port = _DEFAULT_PORT,
) -> None:
    """Check this machine before a day. It says how to fix what is wrong, and then exits with 1."""
    from acquire.cli._doctor import doctor

    raise typer.Exit(doctor(survey, session, port))


@_app.command("check", cls=_WithPaths)
def _check(
    paths: Annotated[
        list[Path],
        typer.Argument(help="Records, picks, meter files, or folders."),
    ],
    geometry: _Geometry = None,
    survey: Annotated[Path | None, typer.Option(help="A survey file, for its limits.")] = None,
    session: Annotated[Path | None, typer.Option(help="Keep it all in this folder.")] = None,
    json: Annotated[bool, typer.Option("--json", help="Print everything, as JSON.")] = False,
) -> None:
    """Check saved files. Exits with 0 if all is well, 1 to redo, 2 if nothing is usable."""
    from acquire.cli._check import check

    raise typer.Exit(check(paths, geometry, survey, session, json))


@_app.command("predict")
def _predict(
    session: _Session,
    file: Annotated[
        Path, typer.Argument(help="A CSV of a,b,m,n, or of source and receiver places.")
    ],
) -> None:
    """Add the field's value and uncertainty to each row of a table."""
    from acquire.cli._stored import print_prediction

    print_prediction(session, file)


@_app.command("invert")
def _invert(
    session: _Session,
    method: Annotated[
        str | None,
        typer.Option(
            help="intercept, plus-minus, grm, time-term, xtv, tomography, convolution, sounding, "
            "ert or ert-change. Left out, it is time-term, or sounding for a day with no shots."
        ),
    ] = None,
    survey: Annotated[Path | None, typer.Option(help="A survey file, for its settings.")] = None,
    changes: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="<name=value>", help="Such as layers=3 or target_depth_m=12."
        ),
    ] = None,
    output: Annotated[Path | None, typer.Option(help="A file to write: .csv or .vtk.")] = None,
    json: Annotated[bool, typer.Option("--json", help="Print everything, as JSON.")] = False,
) -> None:
    """Make a depth section, and say whether it reaches the target."""
    from acquire.cli._invert import invert

    invert(session, method and method.lower(), survey, changes or [], output, json)


@_app.command("look")
def _look(
    session: _Session,
    output: Annotated[Path, typer.Option(help="The picture to write: .png.")],
    velocity: Annotated[float | None, typer.Option(help="In m/s; else from semblance.")] = None,
    midpoint: Annotated[float | None, typer.Option(help="The gather's place, in m.")] = None,
) -> None:
    """Draw the reflections. They are a brute stack, its migration, a gather and semblance."""
    from acquire.cli._look import look

    look(session, output, velocity, midpoint)


@_app.command("export")
def _export(
    session: _Session,
    name: Annotated[
        str,
        typer.Option(
            "--format",
            help="Picks: sgt, vs, csv. Readings: udf, res2dinv, res3dinv, r2, vtk. "
            "For ResIPy: res2dinv-no-errors. "
            "For the office: geometry, segy, readings, log. "
            "What to measure again: sequence, ohmpi, syscal, supersting. "
            "GNSS marks: stations.",
        ),
    ],
    output: Annotated[Path, typer.Option(help="The file to write.")],
    statics: Annotated[
        _Statics, typer.Option(help="Keep raw times, or take off trigger errors, or all statics.")
    ] = _Statics.KEEP,
    array: Annotated[_Array | None, typer.Option(help="Write this virtual array instead.")] = None,
    spacing: Annotated[
        float | None, typer.Option(min=0.001, max=1e5, help="Its spacing, in m.")
    ] = None,
    azimuth: Annotated[
        float | None,
        typer.Option(min=-360, max=360, help="On an area, its degrees from north (y)."),
    ] = None,
    step: Annotated[
        int | None, typer.Option(min=1, help="Which time the line was measured; else the last.")
    ] = None,
    whole_list: Annotated[
        bool, typer.Option("--whole-list", help="A sequence of every repeat, not the best few.")
    ] = False,
) -> None:
    """Write picks, readings or the next sequence for other programs."""
    from acquire.cli._stored import write_export
    from acquire.outputs.exports import VirtualChoice

    if array is None and (spacing, azimuth) != (None, None):
        raise UsageError("--spacing and --azimuth describe a virtual array: name one with --array.")
    virtual = VirtualChoice(array.value, spacing, azimuth) if array else None
    write_export(session, name.lower(), output, statics.value, virtual, step, whole_list)


@_app.command("report")
def _report(
    session: _SessionOrJob,
    output: Annotated[Path, typer.Option(help="The file to write: .html or .pdf.")],
) -> None:
    """Write the report: a page for each line, then the findings, the plots and the log."""
    from acquire.cli._report import write_report

    write_report(session, output)


@_app.command("package")
def _package(
    session: _SessionOrJob,
    output: Annotated[Path, typer.Option(help="The file to write: .zip.")],
) -> None:
    """Write all that the office needs as one zip: files, exports, sections and the report."""
    from acquire.cli._report import package

    package(session, output)


@_app.command("replay")
def _replay(
    session: Annotated[str, typer.Argument(help="A session folder, or lesson:NAME.")],
    speed: Annotated[float, typer.Option(min=0.01, max=1e4, help="Times as fast.")] = 1.0,
    train: Annotated[bool, typer.Option("--train", help="Judge each shot yourself.")] = False,
    plant: Annotated[int | None, typer.Option(min=0, help="Plant faults, from this seed.")] = None,
    port: _Port = _DEFAULT_PORT,
    lan: _Lan = False,
    browser: _Browser = True,
) -> None:
    """Show a recorded day as it happened, or train on it. The recording is never changed."""
    from acquire.cli._replay import replay

    replay(session, speed, train, plant, port, lan, browser)


@_app.command("lessons")
def _lessons() -> None:
    """List the short simulated lessons that `replay` can give."""
    from acquire.cli._replay import print_lessons

    print_lessons()


def main() -> None:
    """Run the command line. SPREADWATCH_DEBUG=1 shows tracebacks."""
    debug = bool(os.environ.get("SPREADWATCH_DEBUG"))
    logging.basicConfig(format="%(message)s")
    logging.getLogger("acquire").setLevel(logging.DEBUG if debug else logging.WARNING)
    if not debug:  # on Windows it prints a traceback for each tablet that drops out
        logging.getLogger("asyncio").setLevel(logging.CRITICAL)
    # Our matrices are small: more threads only spin, and take the page's core.
    for library in ("OPENBLAS", "OMP", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    if _SHORT_LIVED.intersection(sys.argv[1:2]):
        tune_as_short_lived()
    try:
        _app()
    except Exception as error:
        if debug:
            raise
        fault = f"Spreadwatch met a fault of its own ({error!r}). Your files are unharmed."
        print(error if isinstance(error, UsageError) else fault, file=sys.stderr)
        sys.exit(2)
