//! How GL's many typed functions map onto the driver's few methods.

use crate::registry::Function;

/// Binds some functions, named without `gl` and separated by spaces. A `*` in a name takes in
/// every count, type and vector suffix. The method is the name in snake case, without its vendor.
pub struct Binding(pub Form, pub &'static str);

/// How the C arguments become the method's.
#[derive(Clone, Copy)]
pub enum Form {
    /// One for one, each converted to the type that the method takes.
    Direct,
    /// The last ones, or the array, become an `[f32; 4]` filled out from (0, 0, 0, 1).
    Vector,
    /// As `Vector`, with integers standing for -1..1.
    Normalized,
    /// As `Vector`, with bytes alone standing for 0..1.
    Attribute,
    /// The last one becomes a slice, as long as the parameter name before it says.
    Parameter,
    /// The method gives `Values`, which are written through the last one.
    Query,
    /// They go unchanged, after the context, to an unsafe function in this module of `gl`.
    Manual(&'static str),
}

/// What follows a function's stem.
struct Suffix {
    count: Option<usize>,
    is_vector: bool,
}

impl Suffix {
    fn parse(suffix: &str) -> Option<Self> {
        let count = suffix.get(..1).and_then(|digit| digit.parse().ok());
        let rest = &suffix[usize::from(count.is_some())..];
        let kind = rest.strip_suffix('v').unwrap_or(rest);
        let kinds = ["b", "s", "i", "f", "d", "ub", "us", "ui", "Boolean", "Integer", "Float"];
        (kinds.contains(&kind) || kind == "Double").then(|| Self { count, is_vector: kind != rest })
    }
}

impl Binding {
    /// The expression that runs `function` on the context `gl`, if this binds it.
    pub fn body(&self, function: &Function) -> Option<String> {
        let (stem, suffix) = self.1.split_whitespace().find_map(|pattern| {
            let Some((stem, vendor)) = pattern.split_once('*') else {
                let plain = Suffix { count: None, is_vector: false };
                return (pattern == function.core_name).then_some((pattern, plain));
            };
            Some((
                stem,
                Suffix::parse(function.core_name.strip_prefix(stem)?.strip_suffix(vendor)?)?,
            ))
        })?;
        let method = snake_case(stem);
        let arguments: Vec<String> =
            (0..function.parameters.len()).map(|at| format!("a{at}")).collect();
        let call = |leading: &[String], last: &str| {
            let leading: String = leading.iter().map(|it| format!("{it}.convert(), ")).collect();
            format!("gl.{method}({leading}{last})")
        };
        let split = |count: usize| arguments.split_at(arguments.len() - count);
        Some(match self.0 {
            Form::Direct => call(&arguments, ""),
            Form::Vector | Form::Normalized | Form::Attribute => {
                let count = suffix.count.unwrap_or(1);
                let (leading, last) = split(if suffix.is_vector { 1 } else { count });
                let read = match self.0 {
                    Form::Normalized => "normalized",
                    Form::Attribute => "attribute",
                    _ => "to_f32",
                };
                let last = last.join(", ");
                if suffix.is_vector {
                    let call = call(leading, &format!("vector(lanes, Scalar::{read})"));
                    format!("unsafe {{ array::<_, {count}>({last}) }}.map(|lanes| {call})")
                } else {
                    call(leading, &format!("vector([{last}], Scalar::{read})"))
                }
            }
            Form::Parameter => {
                let (leading, last) = split(1);
                let (name, last) = (leading.last()?, &last[0]);
                if suffix.is_vector {
                    call(leading, &format!("&unsafe {{ parameter({name}, {last}) }}"))
                } else {
                    call(leading, &format!("&[scalar_parameter({name}, {last})]"))
                }
            }
            Form::Query => {
                let (leading, last) = split(1);
                format!("{}.map(|it| unsafe {{ answer(&it, {}) }})", call(leading, ""), last[0])
            }
            Form::Manual(module) => {
                let count = suffix.count.map_or(String::new(), |count| format!("::<_, {count}>"));
                let vector = if suffix.is_vector { "_v" } else { "" };
                format!(
                    "unsafe {{ {module}::{method}{vector}{count}(gl, {}) }}",
                    arguments.join(", ")
                )
            }
        })
    }
}

/// `TexImage2D` gives `tex_image_2d`, `Map1` gives `map1`, and `LockArraysEXT` `lock_arrays`.
fn snake_case(name: &str) -> String {
    let name = name.trim_end_matches("EXT").trim_end_matches("NV");
    let letters: Vec<char> = name.chars().collect();
    let mut snake = String::new();
    for (at, letter) in letters.iter().enumerate() {
        let starts_word = match letter {
            '0'..='9' => letters.get(at + 1) == Some(&'D'),
            _ => at > 0 && letter.is_uppercase() && !letters[at - 1].is_ascii_digit(),
        };
        snake.extend(starts_word.then_some('_'));
        snake.push(letter.to_ascii_lowercase());
    }
    snake
}
