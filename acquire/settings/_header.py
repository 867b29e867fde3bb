"""What a report says of the job: who it is for, where, and by whom."""

from __future__ import annotations

import base64
import io
import warnings
from typing import Annotated

from pydantic import AfterValidator, Field, StringConstraints

from acquire.settings._instruments import Strict

_LARGEST_LOGO = 2000  # pixels a side
_Words = Annotated[str, StringConstraints(strip_whitespace=True, max_length=200)]


def _is_a_picture(logo: str) -> str:
    if logo:
        logo_png(logo)
    return logo


def logo_png(logo: str) -> tuple[bytes, float]:
    """Drawn afresh, so that only its pixels reach a report; and its height over its width."""
    from PIL import Image

    try:
        data = base64.b64decode(logo.rpartition(",")[2], validate=True)
        with (
            warnings.catch_warnings(action="ignore"),
            Image.open(io.BytesIO(data), formats=["PNG", "JPEG"]) as image,
        ):
            if max(image.size) <= _LARGEST_LOGO:
                pixels = Image.frombytes("RGBA", image.size, image.convert("RGBA").tobytes())
                pixels.save(png := io.BytesIO(), "PNG")
                return png.getvalue(), image.height / image.width
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise ValueError("it is not a PNG or JPEG picture") from error
    raise ValueError(f"it is over {_LARGEST_LOGO} pixels a side")


class JobHeader(Strict):
    client: _Words = ""
    site: _Words = ""
    crew: _Words = ""
    instrument: _Words = ""
    coordinate_system: _Words = ""
    logo: Annotated[str, AfterValidator(_is_a_picture)] = Field(
        default="", max_length=60_000, description="A PNG or JPEG, in base 64 or as a data URL."
    )

    def rows(self) -> list[tuple[str, str]]:
        given = self.model_dump(exclude={"logo"}).items()
        return [(key.replace("_", " ").capitalize(), words) for key, words in given if words]
