"""Damage small sound files at random, and give them to the parsers.

Whatever the bytes, a parser gives a result or an InputError. For a run of 300 s: python tests/fuzzing.py 300
"""

import random
import re
import struct
import sys
import tempfile
import time
import traceback
import warnings
import zipfile
from contextlib import suppress
from io import BytesIO
from pathlib import Path

import enormous_files
from camera_files import lightfield, sif, winspec
from flamrad.errors import InputError
from flamrad.formats.bands import read_bands
from flamrad.formats.optical_constants import read_optical_constants
from flamrad.formats.path_files import read_paths
from flamrad.formats.tables import TRAVERSE_ROLES, read_records
from flamrad.run.data.columns import read_sheet
from flamrad.run.data.lamp import read_radiance
from flamrad.run.data.scans import read_scan, read_spectrum
from flamrad.run.keys.data_files import DataFile, ScanFile, SpectralFile, SpectrumFile
from flamrad.stages import read_run
from flamrad.units import kinds


def as_readings(path):
    for read, model in ((read_scan, ScanFile), (read_spectrum, SpectrumFile), (read_radiance, SpectralFile)):
        with suppress(InputError):
            read(model(file=str(path)), path.parent)
    sheet = read_sheet(DataFile(file=str(path)), TRAVERSE_ROLES, path.parent)
    sheet.si("position", kinds.LENGTH), sheet.si("temperature", kinds.TEMPERATURE)


def as_paths(path):
    found = read_paths(path, [])
    return list(found) if hasattr(found, "__next__") else found


def omnic():
    data = bytearray(b"Spectral Data File".ljust(600, b"\0"))
    struct.pack_into("<H", data, 294, 2)
    struct.pack_into("<BxII6xBxII", data, 304, 2, 400, 140, 3, 560, 40)
    struct.pack_into("<4xIB3xB3xff", data, 400, 10, 1, 15, 4000, 3000)
    struct.pack_into("<10f", data, 560, *range(10))
    return bytes(data)


def rows(form, count=12):
    return "".join(form.format(i=i, x=500 + 10 * i, y=100.5 + 7 * i * (13 - i)) + "\n" for i in range(count))


WIDE = "\t".join(str(500 + 2.5 * i) for i in range(34))
TEXTS = [
    "Exposure: 20 ms\nGain = 3\nwavelength (nm),signal (counts)\n" + rows("{x},{y}"),
    "Wave;Sample;Dark\n[nm];[counts];[counts]\n" + rows("{x};{y};40").replace(".", ","),
    "nm\tphotons/s/cm2/sr/nm\nwavelength\tradiance\n" + rows("{x}\t{y}"),
    '"TOA5","a"\n"TIMESTAMP","x","T"\n"TS","mm","degC"\n"","Smp","Avg"\n'
    + rows('"2024-03-05 10:00:{i:02}",{i},{y}'),
    "Unit: K\nx (cm),T,x2,T2\n" + rows("{i},{y},{i},{y}") + ",,13,9999\n",
    "time (hh:mm),signal (mV)\n" + rows("10:{i:02},{y}"),
    "Position (cm),Temperature (K),\n,a,b\n" + rows("{i},{y},{y}"),
    '"Lamp","[W/(sr cm^2 nm)]",500.0,610.0,10.0\n' + rows("{y}"),
    "Start: 500 nm\nStep: 10 nm\nUnit: uW/cm2/nm\n" + rows("{y}"),
    f"Unit: counts\n>>>>>Begin<<<<<\n{WIDE}\n" + rows("10:00:0{i}\t" + WIDE, 3),
    "x (mm),0,1,2,3,4\nT (K),900,950,990,940,890\n",
    "##TITLE=a\n##XUNITS=NANOMETERS\n##YUNITS=counts\n##FIRSTX=1\n##LASTX=10\n##NPOINTS=10\n"
    "##XYDATA=(X++(Y..Y))\n1AJT%j\n5BjW\n10c\n##END=\n",
    "LabVIEW Measurement\t\nSeparator\tTab\n***End_of_Header***\nChannels\t1\nSamples\t12\nY_Unit_Label\tV\n"
    "X0\t0\nDelta_X\t0.1\n***End_of_Header***\nX_Value\tsignal\n" + rows("\t{y}"),
]
RUN = """format = 1
name = "a"
setup = { path_length = "20 ± 0.1 cm", band = ["1 um", "5000 cm-1"], pressure = "1 atm" }
[materials.coal]
density = "1300 kg/m^3"
[[measurement]]
name = "a"
pyrometer = "1200 degC ± 1 %"
temperature = "(1500 ± 5) K"
particles = { material = "coal", loading = "1e-3 kg m-3" }
"""
SOUND = [
    *((text.encode(), as_readings) for text in TEXTS),
    *((data, as_readings) for data in (sif(), winspec((144, "h", 1)), lightfield(), omnic())),
    (enormous_files.ods("".join(enormous_files.ods_row(1, 2, 500 + i) for i in range(5))), as_readings),
    (enormous_files.xlsx("".join(map(enormous_files.xlsx_row, range(1, 5)))), as_readings),
    (b"name,scan,loading (g/m3)\na,a.csv,1.5\nb,b.csv,2 +/- 0.1\n", read_records),
    (b"wavelength (um),n,k\n1,1.5,-0.01\n2,1.6,0.1\n4,1.7,0.25\n", read_optical_constants),
    (b"path,length (m),temperature (K),co2,soot\na,0.5,1500,0.1,1e-7\na,0.2,900,0.05,0\n", as_paths),
    (
        b"&HEADER TITLE='a' /\n&WALL TWALL=500 /\n&PATH_SEGMENT T=1500 LENGTH=0.2 PRESSURE=1 XCO2=0.1 /\n",
        as_paths,
    ),
    (
        b"species,wavenumber,temperature,k,inverse_spacing\n"
        + rows("CO,{x},500,0.2,9\nCO,{x},900,0.3,9", 4).encode(),
        read_bands,
    ),
    (RUN.encode(), read_run),
]
NUMBERS = b"0 -1 1e308 -1e308 1e-320 nan inf 1e999 9999 4294967296 0.5 1,5 99999999999999999999".split()
PIECES = [bytes([byte]) for byte in b"\n\r\t ,;:=\"'#%()[]{}/\\<>.-+^e\0\xff\x7f"] + [
    "µ±°²١".encode(),
    b"\n\n",
]


def _changed(data, chance):
    at, size = chance.randrange(len(data) + 1), chance.choice([1, 1, 2, 4, 30])
    numbers, lines = list(re.finditer(rb"\d+(?:\.\d+)?", data)), data.split(b"\n")
    match chance.randrange(9):
        case 0 | 1 | 2 if numbers:
            number = chance.choice(numbers)
            return data[: number.start()] + chance.choice(NUMBERS) + data[number.end() :]
        case 3:
            return data[:at] + chance.choice(PIECES) * chance.choice([1, 1, 1, 3, 2000]) + data[at:]
        case 4:
            return data[:at] + data[at + size :] * chance.randrange(2)
        case 5:
            lines.insert(
                chance.randrange(len(lines)),
                chance.choice(chance.choice([data, *(d for d, _ in SOUND[:13])]).split(b"\n")),
            )
            return b"\n".join(lines)
        case 6:
            first = chance.randrange(len(lines))
            return b"\n".join(lines[:first] + lines[first + size :])
        case _:  # the fields of a binary header are its bytes that are not zero
            at = chance.choice([i for i, byte in enumerate(data) if byte] or [0])
            return (
                data[:at]
                + bytes(chance.choice([0, 255, 127, chance.randrange(256)]) for _ in range(size))
                + data[at + size :]
            )


def damaged(data, chance):
    """A workbook's XML is damaged, since a damaged archive never reaches it."""
    if data.startswith(b"PK"):
        with zipfile.ZipFile(BytesIO(data)) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        sheet = next(name for name in members if name.endswith(("content.xml", "sheet1.xml")))
        return enormous_files.zipped(members | {sheet: damaged(members[sheet], chance)})
    for _ in range(chance.randint(1, 4)):
        data = _changed(data, chance)
    return data


def try_one(seed, path):
    sound, read = SOUND[seed % len(SOUND)]
    path.write_bytes(damaged(sound, random.Random(seed)))
    with suppress(InputError), warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        read(path)


def main(seconds, seed):
    """Print each kind of failure once, with its seed."""
    first, seen, slowest = seed, set(), (0.0, seed)
    with tempfile.TemporaryDirectory() as folder:
        while (start := time.process_time()) < seconds:
            try:
                try_one(seed, Path(folder, "file"))
            except Exception as error:
                own = [
                    frame
                    for frame in traceback.extract_tb(error.__traceback__)
                    if "flamrad" in frame.filename
                ][-1]
                if (place := f"{Path(own.filename).name}:{own.lineno}") not in seen:
                    seen.add(place)
                    print(f"seed {seed}, {place}: {error!r:.100}", flush=True)
            slowest, seed = max(slowest, (time.process_time() - start, seed)), seed + 1
    print(f"{seed - first} files, {len(seen)} kinds of failure. Seed {slowest[1]} took {slowest[0]:.1f} s.")
    sys.exit(bool(seen))


if __name__ == "__main__":
    main(float(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 0)
