"""A folder of modelled records: written without harm to what is there, and read again."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryFile

from acquire._errors import UsageError
from drivers import ForeignFileError, UnreadableError
from drivers.folders import SESSION_MARK, files_under, read_file
from drivers.formats import Record, read_any
from drivers.formats.records import as_seg2, decode_seg2, is_seg2

ASIDE = "~model"  # `check` and a watched folder pass over names that start with a tilde
MODEL_FILE = "model.toml"
_INSTRUMENT = "Spreadwatch model"
_PICTURES = ("velocity.png", "wavefield-*ms.png")


class Output:
    """Made before the work, so that a folder that will not do is refused at once."""

    def __init__(self, folder: Path, shots: int, text: bytes | None, *, overwrite: bool) -> None:
        self._folder, self._text, self.aside = folder, text, folder / ASIDE
        self._paths = [folder / f"{number}.dat" for number in range(1, shots + 1)]
        self._overwrite = overwrite
        with self._explained():
            if any(
                (above / SESSION_MARK).exists() for above in (folder, *folder.resolve().parents)
            ):
                raise UsageError(f"{folder} is in a session. Choose another --output.")
            folder.mkdir(parents=True, exist_ok=True)
            TemporaryFile(dir=folder).close()
            self._replaceable()

    def write(self, records: Sequence[Record], pictures: Mapping[str, bytes]) -> None:
        with self._explained():
            for path in self._replaceable():  # again, since the work may have taken hours
                path.unlink()
            self.aside.mkdir(exist_ok=True)
            for number, (path, one) in enumerate(zip(self._paths, records, strict=True), 1):
                assert one.source is not None
                assert one.receivers is not None
                data = as_seg2(
                    one.gather, one.source, one.receivers, number, instrument=_INSTRUMENT
                )
                path.write_bytes(data)
            for name, data in pictures.items():
                (self.aside / name).write_bytes(data)
            if self._text is not None:
                (self.aside / MODEL_FILE).write_bytes(self._text)

    def _replaceable(self) -> list[Path]:
        """What an earlier run left. Records from anywhere else are never touched, or added to."""
        earlier = []
        for path in filter(Path.is_file, sorted(self._folder.iterdir())):
            with path.open("rb") as file:
                if not is_seg2(file.read(4)) and path not in self._paths:
                    continue
            if not _is_modelled(path):
                raise UsageError(
                    f"{self._folder} holds {path.name}, which is not a modelled record. "
                    "Choose another --output."
                )
            earlier.append(path)
        copy = self.aside / MODEL_FILE
        earlier += [copy] if copy.is_file() and copy.read_bytes() != self._text else []
        if earlier and not self._overwrite:
            raise UsageError(
                f"{self._folder} holds an earlier model. Choose another --output, or add "
                f"--overwrite to replace its records, its pictures and {ASIDE}/{MODEL_FILE}."
            )
        return earlier + [path for pattern in _PICTURES for path in self.aside.glob(pattern)]

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
            where = error.filename if isinstance(error, FileExistsError) else self._folder
            raise UsageError(f"The folder {where} cannot be written ({cause}).") from error


def _is_modelled(path: Path) -> bool:
    with suppress(UnreadableError):
        data = read_file(path)
        return is_seg2(data) and decode_seg2(data).strings.get("INSTRUMENT") == _INSTRUMENT
    return False


def records_in(folder: Path) -> list[Record]:
    """In the order of their names. Files that are not records are passed over."""
    try:
        paths = files_under(folder)
    except OSError as error:
        raise UsageError(f"The folder {folder} cannot be opened ({error.strerror}).") from error
    records = []
    for path in paths:
        try:
            content = read_any(read_file(path))
        except ForeignFileError:
            continue
        except UnreadableError as error:
            raise UsageError(f"{path} {error}.") from error
        for record in content if isinstance(content, list) else ():
            if record.source is None or record.receivers is None:
                raise UsageError(f"The headers of {path} {record.position_problem}.")
            records.append(record)
    if not records:
        raise UsageError(f"{folder} holds no records. Make some with `spreadwatch model`.")
    return records
