//! The chunks of a MagicaVoxel file that bear on its shape.

use rustc_hash::{FxHashMap, FxHashSet};

use super::placement::Placement;
use crate::files::{Error, Result};
use crate::object::import::messages::{Notes, counted, damaged};

#[derive(Default)]
pub struct Contents<'a> {
    pub models: Vec<VoxModel<'a>>,
    /// By id.
    pub scene: FxHashMap<u32, SceneNode>,
    pub hidden_layers: FxHashSet<u32>,
    /// The size of the model whose voxels come next.
    size: Option<[u32; 3]>,
}

pub struct VoxModel<'a> {
    pub size: [u32; 3],
    pub voxels: &'a [[u8; 4]],
}

pub struct SceneNode {
    pub is_hidden: bool,
    pub is_animated: bool,
    pub kind: SceneKind,
}

/// What a scene node is at frame 0.
pub enum SceneKind {
    /// The placement is `None` if it is malformed.
    Transform {
        child: u32,
        layer: u32,
        placement: Option<Placement>,
    },
    Group {
        children: Vec<u32>,
    },
    Shape {
        model: Option<u32>,
    },
}

/// The keys and values of a dictionary, as the file has them: names come in any encoding.
#[derive(Clone, Copy, Default)]
struct Attributes<'a>(&'a [u8]);

impl<'a> Attributes<'a> {
    /// A value that is not UTF-8 is empty, which is no number.
    fn get(&self, key: &str) -> Option<&'a str> {
        let mut cursor = Cursor(self.0);
        let mut entries = std::iter::from_fn(|| Some((cursor.counted(1)?, cursor.counted(1)?)));
        let (_, value) = entries.find(|&(name, _)| name == key.as_bytes())?;
        Some(str::from_utf8(value).unwrap_or_default().trim_matches([' ', '\0']))
    }

    fn is_hidden(&self) -> bool {
        self.get("_hidden") == Some("1")
    }

    /// The frame at which a keyframe stands.
    fn frame(&self) -> Option<u32> {
        self.get("_f").map_or(Some(0), |frame| frame.parse().ok())
    }
}

impl<'a> Contents<'a> {
    pub fn read(bytes: &'a [u8], notes: &mut Notes) -> Result<Self> {
        if !bytes.starts_with(b"VOX ") || bytes.get(8..12) != Some(b"MAIN") {
            return Err(damaged("it does not begin as a MagicaVoxel file does"));
        }
        let mut after = Cursor(&bytes[8..]);
        let main = after.chunk().ok_or_else(|| damaged("it is shorter than its header claims"))?;
        let end_of_main = bytes.len() - after.0.len();
        // Some programs give MAIN too small a size, so whole chunks after its end count too.
        let mut at = end_of_main - main.children.len();
        let mut contents = Self::default();
        while at < bytes.len() {
            let mut cursor = Cursor(&bytes[at..]);
            let fault = |fault| damaged(format!("the chunk at byte {at} {fault}"));
            match cursor.chunk().filter(|chunk| chunk.children.is_empty()) {
                Some(Chunk { name: b"TDCZ", .. }) => {
                    return Err(Error::new(
                        "its voxels are in Teardown's compressed form, which is not read; \
                         give the .vox file as MagicaVoxel saved it",
                    ));
                }
                Some(chunk) => contents.add(&chunk).ok_or_else(|| fault("is malformed"))?,
                None if at < end_of_main => return Err(fault("is cut short or holds other chunks")),
                None => {
                    notes.push(format!("skipped {} after its last chunk", counted(bytes.len() - at, "byte")));
                    break;
                }
            }
            at = bytes.len() - cursor.0.len();
        }
        Ok(contents)
    }

    fn add(&mut self, chunk: &Chunk<'a>) -> Option<()> {
        let mut cursor = Cursor(chunk.content);
        match chunk.name {
            b"SIZE" => self.size = Some([cursor.word()?, cursor.word()?, cursor.word()?]),
            b"XYZI" => {
                self.models.push(VoxModel { size: self.size?, voxels: cursor.counted(4)?.as_chunks().0 })
            }
            b"LAYR" => {
                let id = cursor.word()?;
                self.hidden_layers.extend(cursor.attributes()?.is_hidden().then_some(id));
            }
            b"nTRN" | b"nGRP" | b"nSHP" => {
                _ = self.scene.insert(cursor.word()?, cursor.scene_node(chunk.name)?)
            }
            _ => {}
        }
        Some(())
    }
}

struct Chunk<'a> {
    name: &'a [u8],
    content: &'a [u8],
    children: &'a [u8],
}

/// The bytes that are left to read. Every method gives `None` if they run out.
struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
    fn take(&mut self, length: usize) -> Option<&'a [u8]> {
        self.0.split_off(..length)
    }

    fn word(&mut self) -> Option<u32> {
        self.take(4)?.try_into().ok().map(u32::from_le_bytes)
    }

    /// A count, and then that many items of this width.
    fn counted(&mut self, width: usize) -> Option<&'a [u8]> {
        let count = self.word()? as usize;
        self.take(count.checked_mul(width)?)
    }

    fn chunk(&mut self) -> Option<Chunk<'a>> {
        let (name, content, children) = (self.take(4)?, self.word()?, self.word()?);
        Some(Chunk { name, content: self.take(content as usize)?, children: self.take(children as usize)? })
    }

    fn attributes(&mut self) -> Option<Attributes<'a>> {
        let (count, entries) = (self.word()?, self.0);
        (0..2 * u64::from(count)).try_for_each(|_| self.counted(1).map(drop))?;
        Some(Attributes(&entries[..entries.len() - self.0.len()]))
    }

    /// Of a list of keyframes, the one that holds at frame 0, which is the earliest; and their number.
    fn keyframes<T>(
        &mut self,
        read: impl Fn(&mut Self) -> Option<T>,
    ) -> Option<(Option<(T, Attributes<'a>)>, u32)> {
        let count = self.word()?;
        let mut earliest: Option<(T, Attributes)> = None;
        let mut least = None;
        for _ in 0..count {
            let (value, attributes) = (read(self)?, self.attributes()?);
            let frame = attributes.frame()?;
            if least.is_none_or(|least| frame < least) {
                (earliest, least) = (Some((value, attributes)), Some(frame));
            }
        }
        Some((earliest, count))
    }

    fn scene_node(&mut self, name: &[u8]) -> Option<SceneNode> {
        let is_hidden = self.attributes()?.is_hidden();
        let (kind, keyframes) = match name {
            b"nTRN" => {
                let (child, _reserved, layer) = (self.word()?, self.word()?, self.word()?);
                let (first, count) = self.keyframes(|_| Some(()))?;
                let ((), frame) = first.unwrap_or_default();
                (
                    SceneKind::Transform {
                        child,
                        layer,
                        placement: Placement::of(frame.get("_t"), frame.get("_r")),
                    },
                    count,
                )
            }
            b"nSHP" => {
                let (first, count) = self.keyframes(Self::word)?;
                (SceneKind::Shape { model: first.map(|(model, _)| model) }, count)
            }
            _ => (
                SceneKind::Group { children: (0..self.word()?).map(|_| self.word()).collect::<Option<_>>()? },
                0,
            ),
        };
        Some(SceneNode { is_hidden, is_animated: keyframes > 1, kind })
    }
}
