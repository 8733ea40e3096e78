"""Writes pictures and volumes with other libraries, for bench/image-files-study.R.

Beside each file goes what those libraries read back, as doubles with x running fastest, and a row of index.tsv.
"""

import itertools
import os
import sys

import mrcfile
import nibabel
import nrrd
import numpy as np
import tifffile
from PIL import Image, ImageOps

os.chdir(sys.argv[1])
random = np.random.default_rng(1)
index = open("index.tsv", "w", encoding="utf-8")
index.write("group\tfile\tsize\tvoxel\tunit\targuments\ttolerance\n")
SHAPE = (5, 37, 53)
TYPES = ["uint8", "int8", "uint16", "int16", "uint32", "int32", "uint64", "int64", "float16", "float32", "float64"]


def values(dtype, shape=SHAPE):
    if np.dtype(dtype).kind == "f":
        return np.where(random.random(shape) < 0.02, np.nan, random.normal(0, 100, shape)).astype(dtype)
    limits = np.iinfo(dtype)
    return random.integers(max(limits.min, -(2**50)), min(limits.max, 2**50), shape, endpoint=True).astype(dtype)


def expect(group, file, truth, voxel=(), unit="", arguments="", tolerance=0):
    """`truth` is indexed by slice, row and column; for a picture, by row and column."""
    number = expect.count = getattr(expect, "count", 0) + 1
    np.asarray(truth, "<f8").tofile(f"{number}.truth")
    size, voxel = (" ".join(map(str, numbers)) for numbers in (np.shape(truth)[::-1], voxel))
    index.write(f"{group}\t{file}\t{size}\t{voxel}\t{unit}\t{arguments}\t{tolerance}\n")


def tiff(group, name, data, **options):
    tifffile.imwrite(name, data, **{"photometric": "minisblack", **options})
    expect(group, name, tifffile.imread(name))


for dtype, order, packing in itertools.product(TYPES, "<>", [None, "lzw", "zlib", "packbits"]):
    name = f"{dtype}-{ord(order)}-{packing}"
    tiff("TIFF, grey", f"{name}.tif", values(dtype), byteorder=order, compression=packing, rowsperstrip=8)
    predictor = packing in ("lzw", "zlib") and dtype[-2:] != "64" or packing == "zlib" and dtype == "float64"
    options = dict(byteorder=order, compression=packing, tile=(16, 32), bigtiff=True, predictor=predictor)
    tiff("TIFF, grey", f"{name}-tiles.tif", values(dtype), **options)
tiff("TIFF, grey", "long-lzw.tif", random.integers(0, 6, (2, 400, 400), "uint8"), compression="lzw", rowsperstrip=400)
tiff("TIFF, grey", "twelve.tif", values("uint16") >> 4, bitspersample=12)
for dtype in ["uint8", "uint16", "float32"]:
    tiff("TIFF, grey", f"zstd-{dtype}.tif", values(dtype), compression="zstd")
data = values("uint8")
tifffile.imwrite("bits.tif", data > 127, photometric="minisblack")
expect("TIFF, grey", "bits.tif", 255 * (data > 127))
tifffile.imwrite("white.tif", data, photometric="miniswhite")
expect("TIFF, grey", "white.tif", tifffile.imread("white.tif"))
Image.fromarray(data[0] > 127).save("fax.tif", compression="group4")
expect("TIFF, grey", "fax.tif", data[0] > 127)
with tifffile.TiffWriter("preview.tif") as writer:
    for plane in data:
        writer.write(plane, metadata=None)
        writer.write(plane[::4, ::4], subfiletype=1, metadata=None)
expect("TIFF, grey", "preview.tif", data)
tifffile.imwrite("truncated.tif", data, truncate=True)
expect("TIFF, grey", "truncated.tif", data)

ramp = np.linspace(0, 255, 37 * 53).reshape(37, 53)
smooth = np.stack([ramp, ramp[::-1], ramp[:, ::-1]], -1).astype("uint8")
for dtype, planar, packing in itertools.product(["uint8", "uint16", "float32"], [False, True], [None, "lzw"]):
    data, name = values(dtype, SHAPE + (3,)), f"rgb-{dtype}-{planar}-{packing}.tif"
    options = dict(planarconfig="separate" if planar else "contig", compression=packing, predictor=bool(packing))
    tifffile.imwrite(name, np.moveaxis(data, 3, 1) if planar else data, photometric="rgb", **options)
    expect("TIFF, colour", name, data[..., 2], arguments='channel = "blue"')
for turn in range(1, 9):
    for packing in [None, "jpeg"]:
        name = f"turn{turn}-{packing}.tif"
        tifffile.imwrite(name, smooth, compression=packing, extratags=[(274, "H", 1, turn)])
        seen = Image.fromarray(tifffile.imread(name))
        seen.getexif()[274] = turn
        seen = np.asarray(ImageOps.exif_transpose(seen))
        expect("TIFF, colour", name, seen[..., 1] / 255, arguments="channel = 2", tolerance=0.02)
    exif = Image.Exif()
    exif[274] = turn
    Image.fromarray(smooth).save(f"turn{turn}.jpg", exif=exif, progressive=turn % 2 == 0)
    seen = np.asarray(ImageOps.exif_transpose(Image.open(f"turn{turn}.jpg")))
    expect("PNG and JPEG", f"turn{turn}.jpg", seen[..., 1] / 255, arguments="channel = 2", tolerance=0.02)
data, palette = values("uint8"), random.integers(0, 100, (3, 256))
tifffile.imwrite("palette.tif", data, colormap=(257 * palette).astype("uint16"), photometric="palette")
expect("TIFF, colour", "palette.tif", data)
tifffile.imwrite("palette1.tif", data[0], colormap=(257 * palette).astype("uint16"), photometric="palette")
expect("TIFF, colour", "palette1.tif", palette.max(0)[data[0]] / 255)
for name in ["cmyk.jpg", "cmyk.tif"]:
    Image.fromarray(smooth).convert("CMYK").save(name)
    seen = np.asarray(Image.open(name).convert("RGB"))[..., 0] / 255
    expect("PNG and JPEG" if "jpg" in name else "TIFF, colour", name, seen, arguments="channel = 1", tolerance=0.02)
for bits in [8, 4, 16]:
    data = values("uint16") >> 16 - bits
    os.mkdir(f"png{bits}")
    for z, plane in enumerate(data):
        picture = Image.fromarray(plane.astype("uint8") if bits < 16 else plane)
        if bits < 16:
            picture.putpalette(palette.T[: 2**bits].astype("uint8").tobytes())
        picture.save(f"png{bits}/s{z + 8}.png")
    expect("PNG and JPEG", f"png{bits}", data)
expect("PNG and JPEG", "png8/s8.png", np.asarray(Image.open("png8/s8.png").convert("RGB")).max(2) / 255)

data = values("uint16", (2, 5, 3, 37, 53))
for truncate, unit in itertools.product([False, True], [dict(spacing=1.5), dict(spacing=1500, zunit="nm")]):
    name, fields = f"imagej-{truncate}-{len(unit)}.tif", dict(axes="TZCYX", unit="\\u00B5m", **unit)
    tifffile.imwrite(name, data, imagej=True, resolution=(4, 2), truncate=truncate, metadata=fields)
    expect("ImageJ", name, data[1, :, 2], (0.25, 0.5, 1.5), "micron", "channel = 3, frame = 2")
tifffile.imwrite("unnamed.tif", data[0, :, 0], imagej=True)
expect("ImageJ", "unnamed.tif", data[0, :, 0], arguments='channel = "z"')
tifffile.imwrite("shaped.tif", data, photometric="minisblack", metadata=dict(axes="TZCYX"))
expect("TIFF, grey", "shaped.tif", data[0, :, 1], arguments="channel = 2, frame = 1")
os.mkdir("imagej")
for z, c in itertools.product(range(5), range(3)):
    fields = dict(unit="mm", spacing=0.3)
    tifffile.imwrite(f"imagej/a_z{z}_c{c}.tif", data[0, z, c], imagej=True, resolution=(10, 10), metadata=fields)
expect("ImageJ", "imagej", data[0, :, 1], (0.1, 0.1, 0.3), "mm", "channel = 2")
sizes = dict(PhysicalSizeX=0.5, PhysicalSizeY=0.25, PhysicalSizeZ=700, PhysicalSizeZUnit="nm")
for order in itertools.permutations(range(3)):
    axes = "".join("TZC"[k] for k in order) + "YX"
    fields = dict(axes=axes, Channel=dict(Name=["DAPI", "GFP", "a & b"]), **sizes)
    tifffile.imwrite(f"{axes}.ome.tif", data.transpose(order + (3, 4)), photometric="minisblack", metadata=fields)
    expect("OME-TIFF", f"{axes}.ome.tif", data[1, :, 2], (0.5, 0.25, 0.7), "micron", 'channel = "a & b", frame = 2')
colour = values("uint8", SHAPE + (3,))
tifffile.imwrite("rgb.ome.tif", colour, photometric="rgb", metadata=dict(axes="ZYXS", **sizes))
expect("OME-TIFF", "rgb.ome.tif", colour[..., 1], (0.5, 0.25, 0.7), "micron", "channel = 2")
os.mkdir("set")
entries = "".join(
    f'<TiffData FirstC="{c}" PlaneCount="5"><UUID FileName="{c}.ome.tif">urn:uuid:{c}</UUID></TiffData>' for c in range(3)
)
for c in range(3):
    xml = (
        f'<?xml version="1.0"?><OME xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06" UUID="urn:uuid:{c}">'
        '<Image ID="Image:0"><Pixels ID="Pixels:0" DimensionOrder="XYZCT" Type="uint16" SizeX="53" SizeY="37" SizeZ="5" '
        f'SizeC="3" SizeT="1">{entries}</Pixels></Image></OME>'
    )
    tifffile.imwrite(f"set/{c}.ome.tif", data[0, :, c], description=xml, metadata=None, ome=False)
for name in ["set", "set/2.ome.tif"]:
    expect("OME-TIFF", name, tifffile.imread("set/0.ome.tif")[1], arguments="channel = 2")

affine = np.array([[0.1, 0, 0, 5], [0, 0.2, 0, 6], [0, 0, 0.4, 7], [0, 0, 0, 1]])
kinds = [(nibabel.Nifti1Image, "nii"), (nibabel.Nifti2Image, "nii.gz"), (nibabel.Nifti1Pair, "hdr")]
for dtype, order, (kind, ending) in itertools.product([t for t in TYPES if t != "float16"], "<>", kinds):
    name = f"{dtype}-{ord(order)}.{ending}"
    image = kind(values(dtype).T, affine, kind.header_class(endianness=order), dtype=dtype)
    image.header.set_xyzt_units("mm")
    nibabel.save(image, name)
    expect("NIfTI", name, nibabel.load(name).get_fdata().T, (0.1, 0.2, 0.4), "mm")
nibabel.save(nibabel.Nifti1Image(random.normal(9, 1, SHAPE).T, affine[[1, 0, 2, 3]], dtype="int16"), "scaled.nii")
expect("NIfTI", "scaled.nii", nibabel.load("scaled.nii").get_fdata().T, (0.1, 0.2, 0.4), tolerance=1e-9)
nibabel.save(nibabel.Nifti1Image(data.transpose(4, 3, 1, 0, 2), affine), "frames.nii.gz")
expect("NIfTI", "frames.nii.gz", data[1, :, 1], arguments="channel = 2, frame = 2")
nibabel.save(nibabel.Nifti1Image(colour.view([(c, "u1") for c in "RGB"])[..., 0].T, affine), "rgb.nii")
expect("NIfTI", "rgb.nii", colour[..., 0], arguments='channel = "red"')
nibabel.save(nibabel.AnalyzeImage(colour[..., 0].T, affine), "analyze.img")
expect("NIfTI", "analyze.img", colour[..., 0], (0.1, 0.2, 0.4))

for dtype, order, encoding, ending in itertools.product(TYPES, "<>", ["raw", "gzip"], ["nrrd", "nhdr"]):
    if dtype != "float16":
        name = f"n{dtype}-{ord(order)}-{encoding}.{ending}"
        fields = {"encoding": encoding, "space dimension": 3, "space directions": affine[:3, :3], "space units": ["mm"] * 3}
        nrrd.write(name, values(dtype).astype(np.dtype(dtype).newbyteorder(order)), fields, index_order="C")
        expect("NRRD", name, nrrd.read(name, index_order="C")[0], (0.1, 0.2, 0.4), "mm")
for place in range(4):
    kinds, spacings = ["domain"] * 3, [1, 2, 3]
    kinds.insert(place, "list")
    spacings.insert(place, np.nan)
    nrrd.write(f"list{place}.nrrd", np.moveaxis(colour.T, 0, place), dict(kinds=kinds, spacings=spacings))
    expect("NRRD", f"list{place}.nrrd", colour[..., 1], (1, 2, 3), arguments="channel = 2")

for dtype, order, packing in itertools.product(["int8", "int16", "uint16", "float16", "float32"], "<>", [None, "gzip"]):
    name = f"{dtype}-{ord(order)}.mrc" + (".gz" if packing else "")
    with mrcfile.new(name, compression=packing) as file:
        file.set_data(np.nan_to_num(values(dtype)).astype(np.dtype(dtype).newbyteorder(order)))
        file.set_extended_header(np.zeros(96, "V1"))
        file.voxel_size = (1.5, 2.5, 13.1)
    expect("MRC", name, mrcfile.read(name), (1.5, 2.5, 13.1), "\u00c5")
with mrcfile.new("volumes.mrc", data[:, :, 0]):
    expect("MRC", "volumes.mrc", data[1, :, 0], arguments="frame = 2")

for dtype, order in itertools.product(["uint16", "int16", "float32"], "<>"):
    name = f"raw{ord(order)}{dtype[0]}_53x37x5.raw"
    data = (ramp + random.normal(-100 if dtype == "int16" else 900, 20, SHAPE)).astype(np.dtype(dtype).newbyteorder(order))
    data.tofile(name)
    expect("Raw, type and order found", name, data)
index.close()
