//! The parts of an OME-TIFF's XML that say where its planes are, and how large its voxels.

use crate::formats::xml::{unescape, Element};
use crate::formats::Budget;
use crate::{Job, Result};

/// An element with the attributes of itself and of the `UUID` within it.
pub type Record = Vec<(String, String)>;

/// What the XML says of the first image that the file has a part of.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Ome {
    /// The number of images.
    pub images: usize,
    /// The identifier of the file itself.
    pub uuid: Option<String>,
    /// The file that has the XML instead of this one.
    pub companion: Option<String>,
    /// Its `Pixels`.
    pub pixels: Record,
    /// Each `Channel`.
    pub channels: Vec<Record>,
    /// Each `TiffData`, with the text of its `UUID` under that name.
    pub data: Vec<Record>,
}

fn record(element: &Element) -> Record {
    let uuid = element.child("UUID");
    let attributes = [Some(element), uuid].into_iter().flatten().flat_map(|own| own.tag.attributes.clone());
    let all = attributes.chain(uuid.map(|uuid| ("UUID", uuid.text.trim())));
    all.map(|(name, value)| (name.to_owned(), unescape(value))).collect()
}

/// Reads the XML. `uuid` identifies the TIFF file, if the XML comes from another.
pub fn read_ome(text: &str, uuid: Option<&str>, job: &Job) -> Result<Ome> {
    let root = Element::parse(text, Some("StructuredAnnotations"), &mut Budget::new(usize::MAX, job))?;
    let uuid = uuid.or(root.tag.get("UUID"));
    let images: Vec<_> = root.children.iter().filter_map(|image| image.child("Pixels")).collect();
    let is_here = |data: &Element| data.child("UUID").is_some_and(|own| Some(own.text.trim()) == uuid);
    let pixels = images.iter().find(|pixels| pixels.children.iter().any(is_here)).or(images.first()).copied();
    let records = |name: &str| {
        let children = pixels.iter().flat_map(|pixels| &pixels.children);
        children.filter(|child| child.tag.name == name).map(record).collect()
    };
    Ok(Ome {
        images: images.len(),
        uuid: uuid.map(unescape),
        companion: root.child("BinaryOnly").and_then(|only| only.tag.get("MetadataFile")).map(unescape),
        pixels: pixels.map(record).unwrap_or_default(),
        channels: records("Channel"),
        data: records("TiffData"),
    })
}
