"""Writes the files in this folder with the libraries that users write theirs with.

It needs astropy, h5py, hdf5storage, openpyxl, pandas, pillow, pyarrow, scipy, tifffile and xlwt.
The tests know the values by the same formulas.
"""

import datetime
import decimal
import gzip
import os
from pathlib import Path
from typing import Any

import h5py
import hdf5storage
import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import scipy.io
import scipy.sparse
import tifffile
import xlwt
from astropy.io import fits
from PIL import Image

A = np.fromfunction(lambda row, column: (7 * row + 3 * column) % 11, (6, 4))
Y = np.array([0, 1, 1, 0, 1, 0])
WORDS = [["no", "yes"][label] for label in Y]
ROWS: list[list[Any]] = [
    ["a", "b", "c", "d", "ill"],
    *([*row, word] for row, word in zip((A / 8).tolist(), WORDS, strict=True)),
]


def compress(name: str) -> None:
    """HDF5 and FITS files are mostly padding."""
    path = Path(name)
    Path(f"{name}.gz").write_bytes(gzip.compress(path.read_bytes(), mtime=0))
    path.unlink()


def hdf5(name: str, version: str) -> None:
    with h5py.File(name, "w", libver=version) as file:
        file["A"] = A
        file["y"] = Y.astype(bool)
        file["words"] = WORDS
        scan = file.create_group("scan")
        scan.create_dataset(
            "gzip", data=A.astype(">u2"), chunks=(4, 3), compression=4, shuffle=True
        )
        scan.create_dataset("growing", data=A.astype("f2"), maxshape=(None, 4), fletcher32=True)
        scan.create_dataset("lzf", data=np.tile(A, (20, 1)), compression="lzf")
        scan.create_dataset("huge", shape=(10**5, 10**5), dtype="f8", chunks=(10, 10))
        scan["complex"] = A * 1j
        scan["cube"] = np.zeros((2, 2, 2))
        scan["circle"] = file["/"]
        file["shortcut"] = h5py.SoftLink("/scan")
        file["elsewhere"] = h5py.ExternalLink("other.h5", "/A")
    compress(name)


def matlab() -> None:
    variables = {
        "A": A,
        "y": Y.astype(bool),
        "scan": {"counts": A.astype("i2"), "title": "text"},
        "complex": A * 1j,
    }
    more = {"S": scipy.sparse.csc_array(A), "words": np.array(WORDS, dtype=object)}
    scipy.io.savemat("plain.mat", variables | more)
    scipy.io.savemat("compressed.mat", variables | more, do_compression=True)
    hdf5storage.savemat("v73.mat", variables, store_python_metadata=False, truncate_existing=True)
    with h5py.File("v73.mat", "a") as file:
        group = file.create_group("S")
        group.attrs["MATLAB_class"] = np.bytes_("double")
        group.attrs["MATLAB_sparse"] = np.uint64(len(A))
        group["data"] = more["S"].data
        group["ir"] = more["S"].indices.astype("u8")
        group["jc"] = more["S"].indptr.astype("u8")
    compress("v73.mat")


def astronomy() -> None:
    scaled = fits.ImageHDU(A / 2 + 100, name="SCALED")
    scaled.scale("int16", bscale=0.5, bzero=100)
    blank = fits.ImageHDU(A.astype("i2"), name="BLANK")
    blank.header["BLANK"] = 3
    table = pd.DataFrame(ROWS[1:], columns=ROWS[0]).to_records(index=False)
    table = table.astype([*((name, "f4") for name in "abcd"), ("ill", "S3")])
    units = [
        fits.PrimaryHDU(A),
        fits.ImageHDU(A.astype("u2"), name="SCI"),
        fits.ImageHDU(A.astype("u8")),
        scaled,
        blank,
        fits.BinTableHDU(table, name="TRIAL"),
        fits.BinTableHDU.from_columns([fits.Column("ROW", "4J", array=A)], name="RESPONSE"),
        fits.CompImageHDU(A.astype("i4"), name="TILED"),
    ]
    fits.HDUList(units).writeto("several.fits", overwrite=True)
    compress("several.fits")
    fits.HDUList([fits.PrimaryHDU(), fits.ImageHDU(A)]).writeto("one.fits", overwrite=True)
    compress("one.fits")


def excel() -> None:
    book = openpyxl.Workbook()
    book.active.title = "empty"
    trial = book.create_sheet("The trial")
    trial["B1"] = 'Results, "final"'
    for row, cells in enumerate(ROWS, 3):
        for column, cell in enumerate(cells, 2):
            trial.cell(row, column, cell).number_format = "0.0"
    counts = book.create_sheet("counts")
    for cells in A.tolist():
        counts.append(cells)
    faults = book.create_sheet("faults")
    faults.sheet_state = "hidden"
    for faulty in [["day", "dose", "y"], [datetime.date(2020, 1, 2), 1, 0], [3, "=B2", 1]]:
        faults.append(faulty)
    book.save("book.xlsx")
    old = xlwt.Workbook()
    sheet = old.add_sheet("trial")
    for row, cells in enumerate(ROWS):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    old.save("book.xls")
    compress("book.xls")


def images() -> None:
    words = A.astype("u2")
    imagej = "ImageJ=1.53t\n"
    files: list[tuple[str, Any, str, dict[str, Any]]] = [
        ("signed", words + 32763, imagej + "cf=0\nc0=-32768.0\nc1=1.0", {}),
        ("one-directory", words, imagej + "images=2", {}),
        ("inverted", (A / 8).astype("f4"), imagej, {"photometric": "miniswhite"}),
        ("inverted-big", words, "", {"photometric": 0, "bigtiff": True, "byteorder": ">"}),
    ]
    for name, pixels, description, options in files:
        tifffile.imwrite(f"{name}.tif", pixels, description=description, metadata=None, **options)
    with tifffile.TiffWriter("thumbnails.tif") as file:
        for kind, pixels in [(1, words[:2]), (0, words), (1, words[:3])]:
            file.write(pixels, subfiletype=kind, photometric="minisblack", metadata=None)
    Image.fromarray(A.astype("u1")).save("fill-order.tif", tiffinfo={266: 2})
    for name, greys in [("palette", range(11)), ("reversed-palette", range(10, -1, -1))]:
        image = Image.fromarray(A.astype("u1"))
        image.putpalette([grey for grey in greys for _ in range(3)])
        image.save(f"{name}.png")


def parquet() -> None:
    frame = pd.DataFrame(ROWS[1:], columns=ROWS[0], index=pd.Index(Y * 9 + range(6), name="mouse"))
    frame.to_parquet("index.parquet")
    a, b, c, d = (A / 8).T
    columns = {
        "a": pa.array(map(decimal.Decimal, a), pa.decimal128(9, 3)),
        "b": pa.array(map(decimal.Decimal, b), pa.decimal128(30, 4)),
        "c": pa.array(c.astype("f2")),
        "d": pa.array(map(decimal.Decimal, d), pa.decimal256(50, 3)),
        "ill": pa.array([word.encode() for word in WORDS]),
    }
    pq.write_table(pa.table(columns), "types.parquet")


if __name__ == "__main__":
    os.chdir(Path(__file__).parent)
    np.savez_compressed("several.npz", A=A, B=A[::-1], y=Y, z=1 - Y, words=WORDS)
    hdf5("earliest.h5", "earliest")
    hdf5("latest.h5", "latest")
    for write in [matlab, astronomy, excel, images, parquet]:
        write()
