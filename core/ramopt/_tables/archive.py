"""The parts of a workbook, each checked to be whole."""

import io
import zipfile
from collections.abc import Iterator
from xml.parsers import expat

from ramopt._errors import InputError
from ramopt._tables.decoding import MOST_BYTES


def parts_of(content: bytes, name: str) -> Iterator[tuple[str, bytes]]:
    """The library would unpack any size, checks no sums, and may read a torn sheet as a shorter one."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if (size := sum(entry.file_size for entry in archive.infolist())) > 4 * MOST_BYTES:
            raise InputError(
                f'"{name}" unpacks to {size:,} bytes; the limit is {4 * MOST_BYTES:,}. Cut it down.'
            )
        for entry in archive.namelist():
            part = archive.read(entry)
            if entry.startswith("xl/") and entry.endswith((".xml", ".rels")):
                try:
                    expat.ParserCreate().Parse(part, True)
                except expat.ExpatError as error:
                    raise ValueError(f"{entry} is damaged ({error})") from None
            yield entry, part
