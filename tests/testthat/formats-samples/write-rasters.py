"""Writes rasters.zip and drawing.dxf.gz with the formats' own libraries. All the data are made up."""
import gzip, io, os, shutil, tempfile, zipfile
import ezdxf, mrcfile, nibabel, nrrd, numpy as np, rasterio, SimpleITK as sitk, tifffile
from PIL import Image
from rasterio.transform import Affine

here = os.path.dirname(os.path.abspath(__file__))
os.chdir(tempfile.mkdtemp())

# The voxel at x, y, z, from 0, holds x + 6 y + 30 z. The mask is those below 20.
zyx = np.arange(7 * 5 * 6, dtype="uint8").reshape(7, 5, 6)
mask = zyx < 20
grey = dict(photometric="minisblack")
tifffile.imwrite("bool.tif", mask)
tifffile.imwrite("inverted.tif", mask.astype("uint8") * 255, photometric="miniswhite")
tifffile.imwrite("inverted-zstd.tif", mask.astype("uint8") * 255, photometric="miniswhite", compression="zstd")
tifffile.imwrite("int8-zstd.tif", (zyx.astype(int) - 100).astype("int8"), compression="zstd", **grey)
tifffile.imwrite("int16-zstd.tif", zyx.astype("int16") - 100, compression="zstd", **grey)
for z in range(7):
    picture = Image.fromarray(mask[z].astype("uint8") * 255).convert("P")
    picture.putpalette([255 - k for k in range(256) for _ in range(3)])
    picture.save(f"inverted-{z}.png")
for axes in ["XYZ", "YXZ", "YZX"]:
    tifffile.imwrite(f"{axes}.tif", zyx.transpose(["ZYX".index(a) for a in axes]), metadata={"axes": axes}, **grey)
tifffile.imwrite("ZYXC.tif", np.stack([0 * zyx, zyx], -1), metadata={"axes": "ZYXC"}, compression="zlib", **grey)
tifffile.imwrite("planes.tif", zyx[:3], metadata={"axes": "ZYX"}, planarconfig="separate", **grey)
tifffile.imwrite("imagej.tif", zyx, imagej=True, resolution=(50000, 40000), resolutionunit="CENTIMETER",
                 metadata=dict(axes="ZYX", unit="um", spacing=0.5, xorigin=10, yorigin=-4))
tifffile.imwrite("units.ome.tif", zyx, metadata=dict(
    axes="ZYX", PhysicalSizeX=0.2, PhysicalSizeXUnit="µm", PhysicalSizeY=250000, PhysicalSizeYUnit="pm",
    PhysicalSizeZ=500, PhysicalSizeZUnit="nm"), **grey)
nrrd.write("units.nrrd", zyx.T, {"space dimension": 3, "space directions": np.diag([0.2, 250, 0.0005]),
                                 "space units": ["um", "nm", "mm"], "space origin": [1.1, 2125, 0.00325]})
nrrd.write("mins.nrrd", zyx.T, {"spacings": [0.2, 0.25, 0.5], "axis mins": [1, 2, 3]})

picture = zyx[0]
tifffile.imwrite("oblong.tif", picture, resolution=(200, 100))
Image.fromarray(picture).save("oblong.png", dpi=(254, 127))
Image.fromarray(picture).save("oblong.jpg", dpi=(200, 100))
fei = "[Scan]\r\nPixelWidth=2.5e-008\r\nPixelHeight=5e-008\r\n"
zeiss = "0\r\nAP_PIXEL_SIZE\r\nPixel Size = 50.0 nm\r\nAP_IMAGE_PIXEL_SIZE\r\nImage Pixel Size = 0.025 µm\r\n"
tifffile.imwrite("fei.tif", picture, extratags=[(34682, "s", 0, fei, True)])
tifffile.imwrite("zeiss.tif", picture, extratags=[(34118, "s", 0, zeiss.encode("latin-1"), True)])
mrcfile.write("plane.mrc", picture.astype("int16"), voxel_size=2)
nibabel.save(nibabel.Nifti1Image(picture.T, np.eye(4)), "plane.nii")

# The same mask in RAS coordinates: voxels of 2 x 3 x 4, x reversed, turned by 30 degrees about z.
c, s = np.cos(np.pi / 6), np.sin(np.pi / 6)
affine = np.array([[-2 * c, -3 * s, 0, 40], [-2 * s, 3 * c, 0, -20], [0, 0, 4, 7], [0, 0, 0, 1]])
image = nibabel.Nifti1Image(mask.T.astype("uint8"), affine)
nibabel.save(image, "sform.nii.gz")
image.set_qform(affine, 1)
image.set_sform(None, 0)
nibabel.save(image, "qform.nii")
for name in ["lps.nrrd", "lps.mha"]:
    sitk.WriteImage(sitk.ReadImage("qform.nii"), name)
image = nibabel.Nifti1Image(zyx.T, np.eye(4))
image.header.set_zooms([0.2, 0.25, 0.5])
nibabel.save(image, "pixdim.nii")


def write_map(name, transform, crs="EPSG:32633", **more):
    """A dark line from (500010, 6700010) to (500030, 6700020), in metres."""
    x, y = (metres or transform) * np.meshgrid(np.arange(64) + 0.5, np.arange(56) + 0.5)
    x, y = x - 500010, y - 6700010
    along = np.clip((2 * x + y) / 50, 0, 1)
    values = np.round(200 - 150 * np.exp(-np.hypot(x - 20 * along, y - 10 * along) ** 2)).astype("uint8")
    if "nodata" in more:
        values[:, :4] = more["nodata"]
    with rasterio.open(name, "w", width=64, height=56, count=1, dtype="uint8", crs=crs, transform=transform, **more) as out:
        if name == "point.tif":
            out.update_tags(AREA_OR_POINT="Point")
        out.write(values, 1)


metres = None
north = Affine(0.6, 0, 500000, 0, -0.5, 6700030)
write_map("north.tif", north, nodata=0)
write_map("point.tif", north)
write_map("south.tif", Affine(0.6, 0, 500000, 0, 0.5, 6700000))
write_map("sideways.tif", Affine(0, -0.7, 500040, 0.5, 0, 6700000))
write_map("turned.tif", Affine.translation(500020, 6700015) * Affine.rotation(35) * Affine(0.6, 0, -19, 0, -0.6, 17))
write_map("world.png", north, driver="PNG", worldfile="YES")
# The same pixels in degrees, at 60 degrees north.
metres = north
write_map("degrees.tif", Affine(0.6 / 55800, 0, 15, 0, -0.5 / 111412, 60), "EPSG:4326")

with zipfile.ZipFile(os.path.join(here, "rasters.zip"), "w", zipfile.ZIP_DEFLATED) as archive:
    for name in sorted(os.listdir()):
        archive.write(name)

drawing = ezdxf.new()
space = drawing.modelspace()
drawing.layers.add("Old").off()
space.add_line((0, 0), (30, 40), dxfattribs={"layer": "Set A"})
space.add_lwpolyline([(50, 0), (70, 0), (70, 20)], dxfattribs={"layer": "Set B"})
space.add_lwpolyline([(-5, -5), (95, -5), (95, 95), (-5, 95)], close=True, dxfattribs={"layer": "Outline"})
space.add_line((0, 0), (9, 0), dxfattribs={"layer": "Old"})
space.add_text("A1")
space.add_point((3, 3))
space.add_hatch().paths.add_polyline_path([(0, 0), (1, 0), (1, 1)])
space.add_linear_dim(base=(3, 2), p1=(0, 0), p2=(30, 0), dimstyle="Standard").render()
block = drawing.blocks.new("Pair")
block.add_line((0, 0), (0, 7))
block.add_line((1, 0), (1, 3))
space.add_blockref("Pair", (80, 80), dxfattribs={"layer": "Set A"})
drawing.layout("Layout1").add_line((0, 0), (200, 0))
text = io.StringIO()
drawing.write(text)
with gzip.open(os.path.join(here, "drawing.dxf.gz"), "wt") as out:
    out.write(text.getvalue())
shutil.rmtree(os.getcwd())
