"""What the libraries do not report: SPSS's weight, Stata's formats, the data sets of an .xpt."""

import mmap
import re
import struct
from pathlib import Path
from typing import Any

from eigenkeep.errors import InputError, quoted
from eigenkeep.files.formats.archives import first_bytes

_HEADER = 176
_VARIABLE_RECORD = 2
# In a portable file: the tag 6, the length of the weight's name, and that name.
_PORTABLE_WEIGHT = re.compile(r"6([1-8])/(?=(.{9}))")
_RECORD = 80
_MEMBER = re.compile(rb"HEADER RECORD\*{7}MEMB(ER|V8)  HEADER RECORD!{7}")
_VARIABLES = re.compile(rb"HEADER RECORD\*{7}NAM(?:ESTR|STV8) HEADER RECORD!{7}(\d{10})")
_CASES = re.compile(rb"HEADER RECORD\*{7}OBS(?:  |V8)   HEADER RECORD!{7}")


def weight_in_system_file(path: Path, numeric_names: list[Any]) -> Any:
    """The header gives a position among slots of eight bytes, of which a text takes several."""
    with path.open("rb") as file:
        header = file.read(_HEADER)
        order = "<" if struct.unpack_from("<i", header, 64)[0] in (2, 3) else ">"
        (slot,) = struct.unpack_from(f"{order}i", header, 76)
        numeric, length = 0, None
        for _ in range(slot):
            record, length, labelled, codes = struct.unpack(f"{order}4i16x", file.read(32))
            if record != _VARIABLE_RECORD:
                return None
            label = struct.unpack(f"{order}i", file.read(4))[0] if labelled else 0
            file.seek(-(-label // 4) * 4 + 8 * abs(codes), 1)
            numeric += length == 0
    return numeric_names[numeric - 1] if length == 0 else None


def weight_in_portable_file(path: Path, names: list[Any]) -> Any:
    lines = first_bytes(path, 2000).decode("latin-1").splitlines()
    records = "".join(line.ljust(80) for line in lines).partition("SPSSPORT")[2]
    known = {name.upper(): name for name in names}
    for length, rest in _PORTABLE_WEIGHT.findall(records.upper()):
        name, next_tag = rest[: int(length)], rest[int(length)]
        if name in known and next_tag in "457":
            return known[name]
    return None


def stata_formats(path: Path, count: int) -> list[str]:
    """The display formats of the ``count`` variables, which follow their names and sort order."""
    start = first_bytes(path, 1000 + 200 * count)
    if start.startswith(b"<stata_dta>"):
        table = start.partition(b"</sortlist><formats>")[2].partition(b"</formats>")[0]
        width = len(table) // max(count, 1)
    else:
        version = start[0]
        header = 10 + (81 if version > 105 else 32) + (18 if version > 104 else 0)
        name = 33 if version > 108 else 9
        width = 49 if version > 113 else 12 if version > 104 else 7
        table = start[header + count * (1 + name) + 2 * (count + 1) :]
    cells = (table[j * width : (j + 1) * width] for j in range(count))
    return [cell.partition(b"\x00")[0].decode("latin-1") for cell in cells]


def check_transport_file(path: Path) -> None:
    """pyreadstat would take a second data set for rows of the first, and a cut file for whole."""
    if first_bytes(path, 14) == b"**COMPRESSED**":
        raise InputError("It was made by PROC CPORT, which only SAS reads. Use the XPORT engine.")
    if first_bytes(path, 13) != b"HEADER RECORD":
        return
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as raw:
        spans = [(m.start() + 2 * _RECORD + 8, m[1]) for m in _MEMBER.finditer(raw)]
        names = [raw[at : at + (8 if kind == b"ER" else 32)] for at, kind in spans]
        if len(names) > 1:
            raise InputError(
                f"It holds the data sets {quoted(name.decode('latin-1').strip() for name in names)}"
                ". Export the one to read into a file of its own."
            )
        if len(raw) % _RECORD:
            raise InputError("It is cut off: a transport file has whole records of 80 bytes.")
        if _after_the_last_case(raw).strip(b" \x00"):
            raise InputError("It is cut off in the middle of a case.")


def _after_the_last_case(raw: mmap.mmap) -> bytes:
    """In a whole file this is only padding. The layout is in SAS's technical paper TS-140."""
    member, variables, cases = (mark.search(raw) for mark in (_MEMBER, _VARIABLES, _CASES))
    if not (member and variables and cases):
        return b""
    entry = 136 if raw[member.start() + 75 : member.start() + 78] == b"136" else 140
    first = variables.start() + _RECORD + 4
    places = range(first, cases.start(), entry)[: int(variables[1])]
    width = sum(int.from_bytes(raw[at : at + 2], "big") for at in places)
    return raw[len(raw) - (len(raw) - cases.start() - _RECORD) % max(width, 1) :]
