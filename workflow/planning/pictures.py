"""PDF figures as images, for the HTML report. Not every browser can show a PDF inside a page."""

import base64
import io
from pathlib import Path

DOTS_PER_INCH = 200
POINTS_PER_INCH = 72


def png_uri(pdf: Path) -> str:
    """The first page as a data URI. Made only for a report, so that no build pays for it."""
    import pypdfium2

    png = io.BytesIO()
    with pypdfium2.PdfDocument(pdf) as document:
        document[0].render(scale=DOTS_PER_INCH / POINTS_PER_INCH).to_pil().save(png, "png")
    # In short lines, since docutils refuses long ones. Browsers skip the line breaks.
    return f"data:image/png;base64,{base64.encodebytes(png.getvalue()).decode().strip()}"
