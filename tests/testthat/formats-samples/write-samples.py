"""Writes the samples in this folder with the formats' own libraries: vtk, trx-python, roifile and openpyxl.

Run it from this folder. The samples in 3D hold the same two polylines.
"""
import os
import struct
import zipfile

import nibabel
import numpy
import openpyxl
import roifile
import vtk
from openpyxl.chart import LineChart, Reference
from trx import trx_file_memmap as trx

LINES = [[(0, 0, 0), (3, 4, 0), (3, 4, 12)], [(1, 1, 1), (2, 3, 3.5)]]
POINTS = LINES[0] + LINES[1]
FA = [1, 2, 6, 1, 2]


def array(kind, name, values):
    made = kind()
    made.SetName(name)
    for value in values:
        made.InsertNextValue(value)
    return made


def polydata():
    """The points are stored backwards, so that the cells' indices matter."""
    data, points, cells = vtk.vtkPolyData(), vtk.vtkPoints(), vtk.vtkCellArray()
    for point in POINTS[::-1]:
        points.InsertNextPoint(point)
    for line in [4, 3, 2], [1, 0]:
        cells.InsertNextCell(len(line), line)
    data.SetPoints(points)
    data.SetLines(cells)
    data.GetPointData().AddArray(array(vtk.vtkDoubleArray, "fa", FA[::-1]))
    data.GetCellData().SetScalars(array(vtk.vtkUnsignedCharArray, "label", [51, 200]))
    data.GetCellData().AddArray(array(vtk.vtkStringArray, "kind", ["st\u00e9el", "a b"]))
    data.GetCellData().AddArray(array(vtk.vtkBitArray, "cut", [0, 1]))
    return data


def write_vtk(name, writer, data, *settings):
    writer.SetFileName(name)
    writer.SetInputData(data)
    for setting, *values in map(lambda s: s if isinstance(s, tuple) else (s,), settings):
        getattr(writer, setting)(*values)
    writer.Write()


for name, settings in {
    "text": ["SetDataModeToAscii"],
    "binary": ["SetDataModeToBinary", "SetCompressorTypeToNone"],
    "binary-zlib": ["SetDataModeToBinary", "SetHeaderTypeToUInt64", ("SetBlockSize", 16)],
    "appended-zlib": ["SetByteOrderToBigEndian", "SetIdTypeToInt32"],
    "raw": ["EncodeAppendedDataOff", "SetCompressorTypeToNone"],
    "raw-lz4": ["EncodeAppendedDataOff", "SetCompressorTypeToLZ4"],
}.items():
    write_vtk(name + ".vtp", vtk.vtkXMLPolyDataWriter(), polydata(), *settings)
grid = vtk.vtkAppendFilter()
grid.AddInputData(polydata())
grid.Update()
write_vtk("grid.vtu", vtk.vtkXMLUnstructuredGridWriter(), grid.GetOutput())
write_vtk("bytes.vtk", vtk.vtkPolyDataWriter(), polydata())

for name, kind, method in ("stored", "float32", zipfile.ZIP_STORED), ("deflated", "float16", zipfile.ZIP_DEFLATED):
    tracts = nibabel.streamlines.Tractogram(
        [numpy.array(line, "float32") for line in LINES], {"weight": [[7], [8]]},
        {"fa": [numpy.c_[FA[:3]], numpy.c_[FA[3:]]]}, numpy.eye(4),
    )
    image = nibabel.Nifti1Image(numpy.zeros((9, 9, 9), "uint8"), numpy.diag([2, 2, 2, 1]))
    types = {"positions": kind, "offsets": "uint64", "dpv": {}, "dps": {}}
    file = trx.TrxFile.from_tractogram(tracts, image, types)
    file.groups = {"both": numpy.array([0, 1], "uint32"), "short": numpy.array([1], "uint32")}
    trx.save(file, name + ".trx", method)


def roi(name, kind, points, **fields):
    made = roifile.ImagejRoi.frompoints(numpy.array(points), name=name)
    made.roitype = kind
    for field, value in fields.items():
        setattr(made, field, value)
    return made


TYPE = roifile.ROI_TYPE
ROIS = [
    roifile.ImagejRoi(roitype=TYPE.LINE, x1=1.5, y1=2, x2=4.5, y2=6, name="straight", stroke_width=3),
    roi("whole", TYPE.POLYLINE, [(-2, 40000), (1, 40004), (1, 40010)], z_position=4),
    roi("fr\u00e9e", TYPE.FREELINE, [(0.25, 0.5), (3.25, 4.5)]),
    roi("region", TYPE.POLYGON, [(0, 0), (5, 0), (0, 5)]),
]
if os.path.exists("RoiSet.zip"):
    os.remove("RoiSet.zip")
roifile.roiwrite("RoiSet.zip", ROIS)
spline = roi("spline", TYPE.POLYLINE, [(10.0, 10), (40, 50), (60, 20), (150, 60)])
spline.options |= roifile.ROI_OPTIONS.SPLINE_FIT
spline.tofile("spline.roi")

for name, form, order in ("little", "BINARY-LITTLE-ENDIAN", "<"), ("big", "3D BINARY", ">"):
    with open(name + ".am", "wb") as out:
        out.write(
            f"# AmiraMesh {form} 2.1\n\ndefine EDGE 2\ndefine POINT 5\n"
            "Parameters {\n Units {\n  Coordinates \"\u00b5m\"\n }\n}\nEDGE { int NumEdgePoints } @1\n"
            "POINT { float[3] EdgePointCoordinates } @2\nPOINT { double fa } @3\nEDGE { byte label } @4\n"
            "# Data section follows".encode("latin-1")
        )
        arrays = [("i", [3, 2]), ("f", numpy.ravel(POINTS)), ("d", FA), ("B", [10, 200])]
        for k, (kind, values) in enumerate(arrays, 1):
            out.write(b"\n@%d\n" % k + struct.pack(f"{order}{len(values)}{kind}", *values))


def workbook(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


AXES = ["X Coord", "Y Coord", "Z Coord"]
workbook({
    "Nodes": [["Node ID"] + AXES] + [[k, *POINTS[at]] for k, at in enumerate([0, 2, 3, 4])],
    "Points": [["Point ID", "fa"] + AXES] + [[k + 10, FA[k], *POINTS[k]] for k in (3, 0, 4, 2, 1)],
    "Segments": [["Segment ID", "Node ID #1", "Node ID #2", "Point IDs"], [0, 0, 1, "10,11,12"], [1, 2, 3, "13,14"]],
}).save("graph.xlsx")
book = workbook({"Data": [["x0", "y0", "x1", "y1", "ratio"], [0, 0, 3, 4, 0.5], [1, 1, 1, 8, "#DIV/0!"]]})
chart = LineChart()
chart.add_data(Reference(book["Data"], min_col=4, min_row=2, max_row=3))
book.create_chartsheet("Chart", 0).add_chart(chart)
book.save("chart.xlsx")
book["Data"]["ALL1000000"] = "stray"
book.save("far-cell.xlsx")
