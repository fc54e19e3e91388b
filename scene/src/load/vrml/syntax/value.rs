//! The twenty types of field, and how their values are written (VRML97, 5).

use std::fmt;
use std::sync::{Arc, OnceLock};

use glam::{DVec2, DVec3, Vec2, Vec3, Vec4};

use super::Result;
use super::lexer::{Lexer, Token, unescape};

/// What a field holds one or many of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Element {
    Bool,
    Color,
    Float,
    Image,
    Int32,
    Node,
    Rotation,
    String,
    Time,
    Vec2f,
    Vec3f,
}

/// A field's type, such as `SFColor` or `MFNode`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Type {
    pub element: Element,
    pub many: bool,
}

/// A field's value. Lists are shared between the instances of a prototype.
#[derive(Clone, Debug)]
pub enum Value {
    Bool(bool),
    /// Whole numbers. An image is its width, its height, its bytes a pixel, and its pixels.
    Integers(Arc<Vec<i32>>),
    /// One number, vector, colour or rotation, and then zeros.
    Tuple([f64; 4]),
    Numbers(Arc<Numbers>),
    Strings(Arc<Vec<String>>),
    /// Places in the list of nodes that the field's own node is in.
    Nodes(Vec<usize>),
}

/// The components of a list's elements in turn, exact enough for a model far from the origin.
///
/// It keeps each form that a figure has taken it in, since a thousand shapes may share it.
#[derive(Debug, Default)]
pub struct Numbers {
    all: Vec<f64>,
    points: OnceLock<Arc<[DVec3]>>,
    normals: OnceLock<Arc<[Vec3]>>,
    colours: OnceLock<Arc<[Vec4]>>,
    coordinates: OnceLock<Arc<[Vec2]>>,
}

impl From<Vec<f64>> for Value {
    fn from(all: Vec<f64>) -> Self {
        Self::Numbers(Arc::new(Numbers { all, ..Numbers::default() }))
    }
}

impl Numbers {
    pub fn all(&self) -> &[f64] {
        &self.all
    }

    /// The elements, which have `N` components.
    pub fn tuples<const N: usize>(&self) -> &[[f64; N]] {
        self.all.as_chunks().0
    }

    fn kept<T, const N: usize>(
        &self,
        form: &OnceLock<Arc<[T]>>,
        convert: fn([f64; N]) -> T,
    ) -> Arc<[T]> {
        form.get_or_init(|| self.tuples().iter().copied().map(convert).collect()).clone()
    }

    pub fn points(&self) -> Arc<[DVec3]> {
        self.kept(&self.points, DVec3::from)
    }

    pub fn normals(&self) -> Arc<[Vec3]> {
        self.kept(&self.normals, |it| DVec3::from(it).normalize_or_zero().as_vec3())
    }

    pub fn colours(&self) -> Arc<[Vec4]> {
        self.kept(&self.colours, |it| {
            DVec3::from(it).as_vec3().extend(1.0).clamp(Vec4::ZERO, Vec4::ONE)
        })
    }

    pub fn coordinates(&self) -> Arc<[Vec2]> {
        self.kept(&self.coordinates, |it| DVec2::from(it).as_vec2())
    }
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}F{:?}", if self.many { 'M' } else { 'S' }, self.element)
    }
}

impl Type {
    pub const STRINGS: Self = Self { element: Element::String, many: true };

    pub fn named(name: &str) -> Option<Self> {
        let (count, element) = name.split_at_checked(2)?;
        let many = match count {
            "SF" => false,
            "MF" => true,
            _ => return None,
        };
        let element = match element {
            "Bool" if !many => Element::Bool,
            "Color" => Element::Color,
            "Float" => Element::Float,
            "Image" if !many => Element::Image,
            "Int32" => Element::Int32,
            "Node" => Element::Node,
            "Rotation" => Element::Rotation,
            "String" => Element::String,
            "Time" => Element::Time,
            "Vec2f" => Element::Vec2f,
            "Vec3f" => Element::Vec3f,
            _ => return None,
        };
        Some(Self { element, many })
    }

    /// How many tokens make an element.
    fn width(self) -> usize {
        match self.element {
            Element::Vec2f => 2,
            Element::Color | Element::Vec3f => 3,
            Element::Rotation => 4,
            _ => 1,
        }
    }

    /// Reads a value of the field called `field`. Nodes are the parser's to read.
    pub(super) fn read(self, lexer: &mut Lexer, field: &str) -> Result<Value> {
        let mut reader = Reader { lexer, field, of: self };
        Ok(match self.element {
            Element::Bool => Value::Bool(reader.item("TRUE or FALSE", boolean)?),
            Element::Image => Value::Integers(reader.image()?.into()),
            Element::Int32 => Value::Integers(reader.list("a whole number", integer)?.into()),
            Element::String => Value::Strings(reader.list("a string in quotes", string)?.into()),
            _ if self.many => reader.list("a number", number)?.into(),
            _ => Value::Tuple(reader.tuple()?),
        })
    }
}

/// Reads one field's value, and names the field when it cannot.
struct Reader<'a, 'text> {
    lexer: &'a mut Lexer<'text>,
    field: &'a str,
    of: Type,
}

impl Reader<'_, '_> {
    fn item<T>(&mut self, wanted: &str, convert: fn(Token) -> Option<T>) -> Result<T> {
        let Some(item) = convert(self.lexer.peek()) else {
            let Self { field, of, .. } = self;
            return Err(self.lexer.unexpected(format_args!("{wanted} for {field} ({of})")));
        };
        self.lexer.take()?;
        Ok(item)
    }

    fn list<T>(&mut self, wanted: &str, convert: fn(Token) -> Option<T>) -> Result<Vec<T>> {
        let (since, width) = (self.lexer.line(), self.of.width());
        if !(self.of.many && self.lexer.accept(Token::Bracket('['))?) {
            return (0..width).map(|_| self.item(wanted, convert)).collect();
        }
        let mut items = Vec::new();
        while !self.lexer.closes('[', since)? {
            for _ in 0..width {
                items.push(self.item(wanted, convert)?);
            }
        }
        items.shrink_to_fit();
        Ok(items)
    }

    fn tuple(&mut self) -> Result<[f64; 4]> {
        let mut tuple = [0.0; 4];
        for component in &mut tuple[..self.of.width()] {
            *component = self.item("a number", number)?;
        }
        Ok(tuple)
    }

    fn image(&mut self) -> Result<Vec<i32>> {
        let size = |token: Token| integer(token).filter(|&size| size >= 0);
        let bytes = |token: Token| integer(token).filter(|bytes| (0..=4).contains(bytes));
        let mut image = vec![
            self.item("a width", size)?,
            self.item("a height", size)?,
            self.item("a count of components from 1 to 4", bytes)?,
        ];
        let wanted = format!("{} x {} pixels", image[0], image[1]);
        for _ in 0..i64::from(image[0]) * i64::from(image[1]) {
            image.push(self.item(&wanted, integer)?);
        }
        Ok(image)
    }
}

pub(super) fn boolean(token: Token) -> Option<bool> {
    match token {
        Token::Word("TRUE" | "true") => Some(true),
        Token::Word("FALSE" | "false") => Some(false),
        _ => None,
    }
}

/// A number in single precision's range, as the standard's are.
pub(super) fn number(token: Token) -> Option<f64> {
    let Token::Word(word) = token else { return None };
    word.parse().ok().filter(|number: &f64| number.abs() <= f32::MAX.into())
}

/// 32 bits in decimal or hexadecimal. A pixel with four components uses the sign's bit too.
pub(super) fn integer(token: Token) -> Option<i32> {
    let Token::Word(word) = token else { return None };
    let digits = word.strip_prefix(['-', '+']).unwrap_or(word);
    let size = match digits.split_at_checked(2) {
        Some(("0x" | "0X", hexadecimal)) => u32::from_str_radix(hexadecimal, 16),
        _ => digits.parse(),
    };
    let size = size.ok()?;
    if word.starts_with('-') { 0i32.checked_sub_unsigned(size) } else { Some(size.cast_signed()) }
}

fn string(token: Token) -> Option<String> {
    let Token::Quoted(quoted) = token else { return None };
    Some(unescape(quoted))
}
