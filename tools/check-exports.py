"""Reads the files of check-exports.R with ITK, tifffile, pynrrd, NumPy and Gmsh, and with PorePy if it is installed."""

import collections
import importlib.util
import os
import sys

import gmsh
import nrrd
import numpy as np
import SimpleITK as itk
import tifffile

os.chdir(sys.argv[1])
facts = {name: float(value) for name, value in map(str.split, open("facts.txt"))}


def check(what, found, wanted, tolerance=1e-9):
    if np.shape(found) != np.shape(wanted) or not np.allclose(found, wanted, rtol=tolerance, atol=1e-12):
        sys.exit(f"FAIL {what}: {found}, not {wanted}")
    print("ok  ", what)


phases = np.fromfile("phases.bin", np.uint8).reshape(40, 60, 140)
volumes = {
    "phases": (phases, [0.05, 0.1, 0.125], [2.025, 0.05, -0.9375]),
    "short": (100 * np.arange(-50, 70).reshape(6, 5, 4), [0.3] * 3, [0.15] * 3),
    "float": (np.arange(1, 121).reshape(6, 5, 4) / 8, [0.3] * 3, [0.15] * 3),
}
for name, (values, voxel, centre) in volumes.items():
    for ending in ["mhd", "mha", "nrrd"]:
        image = itk.ReadImage(f"{name}.{ending}")
        check(f"ITK: {name}.{ending}", itk.GetArrayFromImage(image), values)
        check(f"ITK: its grid", image.GetSpacing() + image.GetOrigin(), voxel + centre)
    check(f"pynrrd: {name}", nrrd.read(f"{name}.nrrd", index_order="C")[0], values)
    check(f"ITK: {name}.tif", itk.GetArrayFromImage(itk.ReadImage(f"{name}.tif")), values)
    with tifffile.TiffFile(f"{name}.tif") as file:
        check(f"tifffile: {name}", file.asarray(), values)
        sides = [1 / x for x in file.pages[0].resolution] + [file.imagej_metadata["spacing"]]
        check("tifffile: its voxel", sides, voxel)
check("the voxels hold the rods", phases.mean() * 210, facts["rod_volume"], 0.01)

table = np.genfromtxt("cylinders.csv", delimiter=",", names=True)
once = table[np.unique(table["rod"], return_index=True)[1]]
lengths = np.sqrt(sum((once[axis + "1"] - once[axis + "0"]) ** 2 for axis in "xyz"))
check("NumPy: cylinders", [len(table), sum(lengths * np.pi / 4 * once["diameter"] ** 2)], [facts["copies"], facts["rod_volume"]])

rows = np.genfromtxt("porepy.csv", delimiter=",", skip_header=1)
check("NumPy, called as PorePy calls it", np.hypot(*(rows[:, 3:] - rows[:, 1:3]).T).sum(), facts["map_length"])
if importlib.util.find_spec("porepy"):
    import porepy

    network = porepy.fracture_importer.network_2d_from_csv("porepy.csv")
    check("PorePy", sum(fracture.length() for fracture in network.fractures), facts["map_length"])
else:
    print("skip PorePy, which is not installed")


def elements(group, dim):
    """The node numbers of the simplices of a physical group, and their total size."""
    tags, places, _ = gmsh.model.mesh.getNodes()
    nodes = np.zeros((int(tags.max()) + 1, 3))
    nodes[tags] = places.reshape(-1, 3)
    parts = gmsh.model.getEntitiesForPhysicalGroup(dim, group)
    corners = np.concatenate([gmsh.model.mesh.getElements(dim, part)[2][0] for part in parts]).reshape(-1, dim + 1)
    sides = nodes[corners[:, 1:]] - nodes[corners[:, :1]]
    return corners, np.sqrt(np.abs(np.linalg.det(sides @ sides.transpose(0, 2, 1)))).sum() / [1, 2, 6][dim - 1]


def mesh(name, dim):
    gmsh.clear()
    gmsh.open(name)
    gmsh.model.mesh.generate(dim)


def edges_of(corners):
    count = corners.shape[1]
    return {tuple(edge) for i in range(count) for j in range(i) for edge in np.sort(corners[:, [i, j]]).tolist()}


gmsh.initialize()
gmsh.option.setNumber("General.Verbosity", 1)
for name, fibres, whole in [("cell", facts["rod_volume"], 210), ("core", facts["core_volume"], 9 * np.pi * 37**0.5)]:
    mesh(name + ".geo", 3)
    exact = sum(gmsh.model.occ.getMass(3, part) for part in gmsh.model.getEntitiesForPhysicalGroup(3, 2))
    check(f"Gmsh: the fibres of the {name}", exact, fibres, 1e-3)
    check("Gmsh: their tetrahedra", elements(2, 3)[1], fibres, 0.08)
    check("Gmsh: all tetrahedra", elements(1, 3)[1] + elements(2, 3)[1], whole, 0.01)
for name, dim, length, whole in [("lines", 3, facts["line_length"], 210), ("map", 2, facts["map_length"], facts["map_area"])]:
    mesh(name + ".geo", dim)
    (cells, size), (lines, total) = elements(1, dim), elements(2, 1)
    check(f"Gmsh: the mesh of the {name}", [size, total], [whole, length], 1e-6)
    check("Gmsh: the lines are edges of it", len(edges_of(lines) - edges_of(cells)), 0)
meetings = sum(degree > 2 for degree in collections.Counter(lines.ravel().tolist()).values())
check("Gmsh: the traces meet at the map's nodes", meetings, facts["map_nodes"])
