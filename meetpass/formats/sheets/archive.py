"""Zip files, which Excel workbooks and GTFS feeds both are."""

import io
import zipfile
import zlib

from meetpass.formats.sheets.sheet import refuse_file

DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, OSError, ValueError)
_MAX_MEMBERS = 2000
# Real workbooks and feeds shrink to between a third and a thirtieth.
_MAX_RATIO = 100


def open_archive(data: bytes, max_unpacked: int) -> zipfile.ZipFile:
    """Refuse a zip bomb from its directory alone: `zipfile` never reads past the sizes declared there."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except DAMAGE:
        refuse_file("It is not a zip file, or it is damaged or cut short.", "Save or download it again.")
    members = archive.infolist()
    unpacked = sum(member.file_size for member in members)
    limit = min(max_unpacked, max(4 * 2**20, _MAX_RATIO * len(data)))
    if unpacked > limit:
        message = f"It unpacks to {unpacked / 2**20:,.0f} MB, and the limit for this file is {limit / 2**20:,.0f} MB."
        refuse_file(message, "Remove what is not needed, and save it again.")
    if len(members) > _MAX_MEMBERS:
        refuse_file(f"It holds more than {_MAX_MEMBERS:,} files, which is the limit.", "Remove what is not needed.")
    if any(member.flag_bits & 1 for member in members):
        refuse_file("It is protected by a password.", "Save it without one.")
    # Python unpacks bzip2 and LZMA with no bound on each step.
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
        refuse_file("It uses an unusual kind of compression.", "Save it as an ordinary zip file.")
    return archive
