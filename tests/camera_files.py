"""Small files of cameras, simulated byte by byte."""

import struct

import numpy as np

IMAGES = np.arange(2 * 3 * 4).reshape(2, 3, 4)  # frame, row, pixel


def spe(body, *fields):
    header = bytearray(4100)
    for offset, code, *values in ((2996, "i", 0x01234567), *fields):
        struct.pack_into(f"<{code}", header, offset, *values)
    return bytes(header) + body


def winspec(*fields):
    shape = (42, "H", 4), (656, "H", 3), (1446, "i", 2), (108, "h", 3)
    settings = (10, "f", 0.1), (668, "i", 5), (1992, "f", 2.5), (3101, "B", 2), (3263, "3d", 700, 2, 0.5)
    return spe(IMAGES.astype("<u2").tobytes(), *shape, *settings, *fields)


def lightfield(method="Sum", camera=""):
    """Two regions, of which the second is binned, and a time stamp after each frame."""
    body = b"".join(frame.astype("<u2").tobytes() + struct.pack("<2Hq", 7, 9, -1) for frame in IMAGES)
    footer = f"""<SpeFormat xmlns="spe"><DataFormat>
        <DataBlock count="2" pixelFormat="MonochromeUnsigned16" stride="36">
        <DataBlock width="4" height="3" stride="24" calibrations="2"/>
        <DataBlock width="2" height="1" stride="4" calibrations="3"/></DataBlock></DataFormat>
        <Calibrations><WavelengthMapping><Wavelength>700,701,702,703,704,705</Wavelength></WavelengthMapping>
        <SensorMapping id="2" x="1" xBinning="1"/><SensorMapping id="3" x="2" xBinning="2"/></Calibrations>
        <Camera><ShutterTiming><ExposureTime>250</ExposureTime></ShutterTiming>
        <FrameCombination><FramesCombined>4</FramesCombined><Method>{method}</Method></FrameCombination>
        {camera}</Camera></SpeFormat>"""
    return spe(body + footer.encode(), (1992, "f", 3), (678, "Q", 4100 + len(body)))


def sif(left=1, binning=1, gain=1, spectrograph="0 999 999", mode=b"\2", tracks=1):
    """Version 65567, with four columns of a sensor on which a pixel is half a nanometre."""
    camera = (
        b"65567 0 0 1 1500000000 -60 \0 \0 \0 "
        + mode
        + b" \0 0 0.2 0.3 0.3 5 \0 1.5 1e-06 0 1 0 0 0 0 0 0 \2 \0 "
        b"1 0 4 0 0 0 0 0 0 0 0 0 4e-06 0 %d 77 0 0 -999 1 0 0 0 0 -1 4 30 30000 0" % gain
    )
    accessories = ["65540 1 1 600 1 0 300 500NM", "1 50", "0 0 0 0 0  0 0 0 0 0 0 10", "0 ", *["0 0"] * 4]
    accessories += [spectrograph, "", "65539" + " 0" * 16, *["0 0 0 0"] * 4, "", "-1", "65538 0 64 8"]
    areas = "".join(
        f"65538 {left} {3 * i + 3} {left + 4 * binning - 1} {3 * i + 1} 1 {binning} 0\n"
        for i in range(tracks)
    )
    lines = [
        b"Andor Technology Multi-Channel File\n65538 1",
        camera,
        b"SIMULATED \n 64 8 5\na.sif \n65538 4\na\nb \n65538 \1 \2 \3 \0 0 0",
        "\n".join(accessories).encode(),
        b"65540 \2 \0 \1 \0 \1 \0\n500 0.5 0 0\n0 1 0 0\n0 1 0 0\n422\n13\n13\n1",
        b"10\nWavelength6\nCounts12\nPixel number65541 1 8 64 1 %d %d 24 12" % (2 // tracks, tracks),
        areas.encode() + b"   0\n" * (2 // tracks) + b"0",
    ]
    return b"\n".join(lines) + b"\n" + IMAGES.astype("<f4").tobytes() + b"0\n0\n0\n0\n"
