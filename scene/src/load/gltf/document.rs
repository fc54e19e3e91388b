//! A glTF file's JSON and buffers, and the numbers that its accessors name.
//!
//! The `gltf` crate gives the container and the schema. Its own readers take only the types of the
//! core specification and trust a file's indices, so accessors are read here.

use std::borrow::Cow;
use std::cell::Cell;
use std::collections::BTreeMap;
use std::path::Path;

use gltf::json::accessor::ComponentType;
use gltf::json::accessor::sparse::Sparse;
use gltf::json::buffer::View;
use gltf::json::validation::{Checked as Known, USize64};
use gltf::json::{Accessor, Index, Root, Value};

use super::Checked;
use crate::load::{Error, Limits, Result, Session, decode_text, reference};

/// Required extensions without which nothing could be drawn.
const COMPRESSIONS: [&str; 3] =
    ["KHR_draco_mesh_compression", "EXT_meshopt_compression", "KHR_meshopt_compression"];

pub(super) struct Document<'a> {
    pub path: &'a Path,
    pub root: Root,
    buffers: Vec<Cow<'a, [u8]>>,
    /// The numbers that have been read, since many accessors may name the same bytes, or none.
    numbers: Cell<u64>,
    max_numbers: u64,
}

/// The element of a list that an index names.
pub(super) fn get<'a, T>(list: &'a [T], index: Index<T>, kind: &str) -> Checked<&'a T> {
    let (number, count) = (index.value(), list.len());
    list.get(number).ok_or_else(|| format!("there is no {kind} {number}: the file has {count}"))
}

pub(super) fn known<T: Clone>(value: &Known<T>, what: &str) -> Checked<T> {
    match value {
        Known::Valid(value) => Ok(value.clone()),
        Known::Invalid => Err(format!("its {what} is not one of glTF's")),
    }
}

impl<'a> Document<'a> {
    pub fn open(session: &mut Session, path: &'a Path, content: &'a [u8]) -> Result<Self> {
        let failed = |cause: String| Error::new(path, None, cause);
        let (json, mut binary) = match content.starts_with(b"glTF") {
            true => unwrap_binary(content).map_err(failed)?,
            false => (content.into(), None),
        };
        let root = parse(path, decode_text(&json).trim_end_matches('\0'))?;
        if let Some(name) =
            root.extensions_required.iter().find(|it| COMPRESSIONS.contains(&&***it))
        {
            return Err(failed(format!("it needs {name}; export it without mesh compression")));
        }
        let buffers = root.buffers.iter().enumerate().map(|(number, buffer)| {
            let failed = |cause: String| failed(format!("buffer {number}: {cause}"));
            match buffer.uri.as_deref().map(|uri| (uri, reference::embedded(uri))) {
                Some((_, Some(bytes))) => bytes.map(Cow::from).map_err(failed),
                Some((uri, None)) => {
                    Ok(session.read(&reference::find(path, uri).map_err(failed)?)?.into())
                }
                None => {
                    binary.take().ok_or_else(|| failed("it has no URI and no binary chunk".into()))
                }
            }
        });
        let buffers = buffers.collect::<Result<_>>()?;
        let max_numbers = session.limits.bytes / size_of::<f64>() as u64;
        Ok(Self { path, root, buffers, numbers: Cell::new(0), max_numbers })
    }

    /// A buffer view's bytes, and its stride if it has one.
    pub fn view(&self, index: Index<View>) -> Checked<(&[u8], Option<usize>)> {
        let view = get(&self.root.buffer_views, index, "buffer view")?;
        get(&self.root.buffers, view.buffer, "buffer")?;
        let buffer = &self.buffers[view.buffer.value()];
        let from = buffer.get(size(view.byte_offset.unwrap_or_default())..);
        let bytes = from.and_then(|rest| rest.get(..size(view.byte_length))).ok_or_else(|| {
            let (number, length) = (view.buffer.value(), buffer.len());
            format!("buffer view {index} ends past the {length} bytes of buffer {number}")
        })?;
        Ok((bytes, view.byte_stride.map(|stride| stride.0).filter(|&stride| stride > 0)))
    }

    /// Counts numbers against the limit.
    pub fn charge(&self, numbers: usize) -> Checked {
        self.numbers.set(self.numbers.get().saturating_add(numbers as u64));
        Limits::allow(self.numbers.get(), self.max_numbers, "numbers in arrays")
    }

    /// How many elements an accessor has.
    pub fn count(&self, index: Index<Accessor>) -> Checked<usize> {
        Ok(size(get(&self.root.accessors, index, "accessor")?.count))
    }

    /// An accessor's elements, which have `N` components. A fourth that is missing is 1.
    pub fn read<const N: usize>(&self, index: Index<Accessor>) -> Checked<Vec<[f64; N]>> {
        self.pick(index, 0..self.count(index)?, |element| element)
    }

    /// What `make` gives for some of them. Primitives often share one long accessor.
    pub fn pick<const N: usize, T>(
        &self,
        index: Index<Accessor>,
        wanted: impl ExactSizeIterator<Item = usize>,
        make: impl Fn([f64; N]) -> T,
    ) -> Checked<Vec<T>> {
        let accessor = get(&self.root.accessors, index, "accessor")?;
        self.charge(wanted.len().saturating_mul(N))?;
        let element =
            self.elements(accessor).map_err(|cause| format!("accessor {index}: {cause}"))?;
        let count = size(accessor.count);
        let picked = wanted.map(|number| match number < count {
            true => Ok(make(element(number))),
            false => Err(format!("there is no vertex {number}: accessor {index} has {count}")),
        });
        picked.collect()
    }

    /// Checks an accessor, and gives the function from a number below its count to that element.
    fn elements<const N: usize>(&self, accessor: &Accessor) -> Checked<impl Fn(usize) -> [f64; N]> {
        let lanes = known(&accessor.type_, "type")?.multiplicity();
        if lanes != N && (lanes, N) != (3, 4) {
            return Err(format!("its elements have {lanes} components where {N} are needed"));
        }
        let kind = known(&accessor.component_type, "component type")?.0;
        let form = Form { kind, lanes, is_normalized: accessor.normalized };
        let offset = accessor.byte_offset.unwrap_or_default();
        let dense =
            accessor.buffer_view.map(|it| form.array(self.view(it)?, offset, accessor.count));
        let (dense, mut replaced) = (dense.transpose()?, BTreeMap::new());
        if let Some(Sparse { indices: at, values: with, count, .. }) = &accessor.sparse {
            let kind = known(&at.component_type, "type of sparse indices")?.0;
            let index_form = Form { kind, lanes: 1, is_normalized: false };
            let places = index_form.array(self.view(at.buffer_view)?, at.byte_offset, *count)?;
            let values = form.array(self.view(with.buffer_view)?, with.byte_offset, *count)?;
            self.charge(size(*count) * N)?;
            replaced.extend(
                (0..size(*count)).map(|it| (places.get::<1>(it)[0] as usize, values.get(it))),
            );
        }
        Ok(move |number| match (replaced.get(&number), &dense) {
            (Some(&element), _) => element,
            (None, Some(dense)) => dense.get(number),
            (None, None) => [0.0; N],
        })
    }
}

fn size(USize64(size): USize64) -> usize {
    size.try_into().unwrap_or(usize::MAX)
}

/// How an accessor's elements are stored.
#[derive(Clone, Copy)]
struct Form {
    kind: ComponentType,
    lanes: usize,
    is_normalized: bool,
}

/// Elements that are known to lie within their buffer view.
struct Array<'a> {
    form: Form,
    bytes: &'a [u8],
    stride: usize,
}

impl Array<'_> {
    fn get<const N: usize>(&self, number: usize) -> [f64; N] {
        let Self { form, bytes, stride } = self;
        let mut components =
            bytes[number * stride..].chunks_exact(form.kind.size()).take(form.lanes);
        std::array::from_fn(|_| components.next().map_or(1.0, |it| form.component(it)))
    }
}

impl Form {
    fn array<'a>(
        self,
        (bytes, stride): (&'a [u8], Option<usize>),
        offset: USize64,
        USize64(count): USize64,
    ) -> Checked<Array<'a>> {
        let length = self.kind.size() * self.lanes;
        let (bytes, stride) =
            (bytes.get(size(offset)..).unwrap_or_default(), stride.unwrap_or(length));
        match bytes.windows(length).step_by(stride).len() as u64 {
            held if held < count => {
                Err(format!("its buffer view holds {held} of its {count} elements"))
            }
            _ => Ok(Array { form: self, bytes, stride }),
        }
    }

    fn component(&self, bytes: &[u8]) -> f64 {
        let bits = bytes.iter().rfold(0, |bits, &byte| bits << u8::BITS | u32::from(byte));
        let (value, one): (f64, f64) = match self.kind {
            ComponentType::I8 => ((bits as i8).into(), i8::MAX.into()),
            ComponentType::U8 => (bits.into(), u8::MAX.into()),
            ComponentType::I16 => ((bits as i16).into(), i16::MAX.into()),
            ComponentType::U16 => (bits.into(), u16::MAX.into()),
            ComponentType::U32 => (bits.into(), u32::MAX.into()),
            ComponentType::F32 => return f32::from_bits(bits).into(),
        };
        if self.is_normalized { (value / one).max(-1.0) } else { value }
    }
}

type Chunks<'a> = (Cow<'a, [u8]>, Option<Cow<'a, [u8]>>);

/// The JSON and the binary chunk of a `.glb` file.
fn unwrap_binary(content: &[u8]) -> Checked<Chunks<'_>> {
    const HEADER_BYTES: usize = 12;
    let [_, version, length, ..] = *content.as_chunks().0 else {
        return Err("it ends within its header; copy it again".into());
    };
    let [version, length] = [version, length].map(|word| u32::from_le_bytes(word) as usize);
    if version != 2 {
        return Err(format!("it is glTF {version}; export it as glTF 2.0"));
    }
    let whole = content.get(..length).filter(|_| length >= HEADER_BYTES).ok_or_else(|| {
        format!("it has {} bytes, and its header says {length}; copy it again", content.len())
    })?;
    let glb =
        gltf::Glb::from_slice(whole).map_err(|error| format!("a chunk is broken: {error}"))?;
    Ok((glb.json, glb.bin))
}

fn parse(path: &Path, text: &str) -> Result<Root> {
    let blame = |error: serde_json::Error| {
        let (line, column, whole) = (error.line(), error.column(), error.to_string());
        let cause = whole
            .replace(&format!("at line {line} column {column}"), &format!("at column {column}"));
        Error::new(path, (line > 0).then_some(line), cause)
    };
    let check_version = |version: &str| match version.starts_with('2') {
        true => Ok(()),
        false => {
            Err(Error::new(path, None, format!("it is glTF {version}; export it as glTF 2.0")))
        }
    };
    let root: Root = match serde_json::from_str(text) {
        Ok(root) => root,
        Err(error) => {
            let mut value: Value = serde_json::from_str(text).map_err(blame)?;
            value["asset"]["version"].as_str().map_or(Ok(()), check_version)?;
            if mend(&mut value) { serde_json::from_value(value) } else { Err(error) }
                .map_err(blame)?
        }
    };
    check_version(&root.asset.version).map(|()| root)
}

/// Mends what the specification allows and the crate's schema does not: a scene without nodes, and a
/// channel that moves no node. Says whether there was any.
fn mend(root: &mut Value) -> bool {
    fn list<'v>(value: &'v mut Value, key: &str) -> Option<&'v mut Vec<Value>> {
        value.get_mut(key)?.as_array_mut()
    }
    let mut is_mended = false;
    for scene in list(root, "scenes").into_iter().flatten().filter_map(Value::as_object_mut) {
        is_mended |= !scene.contains_key("nodes");
        scene.entry("nodes").or_insert(Value::Array(Vec::new()));
    }
    for channels in
        list(root, "animations").into_iter().flatten().filter_map(|it| list(it, "channels"))
    {
        is_mended |= channels.extract_if(.., |it| it["target"]["node"].is_null()).count() > 0;
    }
    is_mended
}
