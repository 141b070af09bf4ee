//! A JSON object that keeps the numbers for which JSON has no form.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use serde_value::Value as Exact;

use crate::{Error, Format};

/// The largest file that is read: 1 GiB.
const MOST_BYTES: u64 = 1 << 30;
/// The key that lists the nulls which stand for numbers.
const NON_FINITE: &str = "non_finite";

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
enum NonFinite {
    #[serde(rename = "inf")]
    Infinity,
    #[serde(rename = "-inf")]
    NegativeInfinity,
    #[serde(rename = "nan")]
    NotANumber,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Document {
    fields: Map<String, Value>,
    /// By JSON pointer.
    non_finite: BTreeMap<String, NonFinite>,
}

fn child(pointer: &str, key: &str) -> String {
    format!("{pointer}/{}", key.replace('~', "~0").replace('/', "~1"))
}

fn is_under(pointer: &str, parent: &str) -> bool {
    pointer.strip_prefix(parent).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

/// The pointer is a closure, since nearly no value needs it.
fn find_non_finite(
    value: &Exact,
    pointer: &dyn Fn() -> String,
    found: &mut BTreeMap<String, NonFinite>,
) {
    match value {
        Exact::F32(number) => find_non_finite(&Exact::F64((*number).into()), pointer, found),
        Exact::F64(number) if !number.is_finite() => {
            let kind = match *number {
                f64::INFINITY => NonFinite::Infinity,
                f64::NEG_INFINITY => NonFinite::NegativeInfinity,
                _ => NonFinite::NotANumber,
            };
            found.insert(pointer(), kind);
        }
        Exact::Option(Some(inner)) | Exact::Newtype(inner) => {
            find_non_finite(inner, pointer, found)
        }
        Exact::Seq(items) => {
            for (index, item) in items.iter().enumerate() {
                find_non_finite(item, &|| format!("{}/{index}", pointer()), found);
            }
        }
        Exact::Map(entries) => {
            for (key, item) in entries {
                let name = || match key {
                    Exact::String(name) => name.clone(),
                    other => serde_json::json!(other).to_string(),
                };
                find_non_finite(item, &|| child(&pointer(), &name()), found);
            }
        }
        _ => {}
    }
}

impl Document {
    /// The fields of a struct or a map.
    pub(crate) fn of(value: &impl Serialize) -> Result<Self, Error> {
        let unstorable = |cause: String| Error::Unstorable { what: "result", cause };
        let mut non_finite = BTreeMap::new();
        serde_value::to_value(value)
            .map(|exact| find_non_finite(&exact, &String::new, &mut non_finite))
            .map_err(|error| unstorable(error.to_string()))?;
        match serde_json::to_value(value).map_err(|error| unstorable(error.to_string()))? {
            Value::Object(fields) => Ok(Self { fields, non_finite }),
            _ => Err(unstorable("it has no fields".into())),
        }
    }

    /// Reads a file of a known format.
    pub(crate) fn read(path: &Path) -> Result<Self, Error> {
        let fault = |problem: String| Error::Stored { path: path.into(), problem };
        let mut bytes = Vec::new();
        let file = File::open(path).map_err(|cause| fault(cause.to_string()))?;
        let is_too_large = file.metadata().is_ok_and(|about| about.len() > MOST_BYTES)
            || file
                .take(MOST_BYTES + 1)
                .read_to_end(&mut bytes)
                .map_err(|cause| fault(cause.to_string()))? as u64
                > MOST_BYTES;
        if is_too_large {
            return Err(fault("it is larger than the limit of 1 GiB".into()));
        }
        let text = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
        let mut fields: Map<String, Value> = serde_json::from_slice(text).map_err(|error| {
            fault(format!("it is damaged, or was not written by seis: {error}"))
        })?;
        let format = fields.get("format").and_then(Value::as_u64);
        let format =
            format.ok_or_else(|| fault("it has no `format`, so seis did not write it".into()))?;
        Format::try_from(u32::try_from(format).unwrap_or(u32::MAX)).map_err(fault)?;
        let non_finite = fields.shift_remove(NON_FINITE).map(serde_json::from_value).transpose();
        let non_finite =
            non_finite.map_err(|error| fault(format!("`{NON_FINITE}` is damaged: {error}")))?;
        Ok(Self { fields, non_finite: non_finite.unwrap_or_default() })
    }

    /// Adds the fields of `other`, in place of any with their names.
    pub(crate) fn extend(&mut self, other: Self) {
        for key in other.fields.keys() {
            self.forget_numbers(key);
        }
        self.fields.extend(other.fields);
        self.non_finite.extend(other.non_finite);
    }

    pub(crate) fn insert(&mut self, key: &str, value: Value) {
        self.forget_numbers(key);
        self.fields.insert(key.into(), value);
    }

    pub(crate) fn remove(&mut self, key: &str) -> Option<Value> {
        self.forget_numbers(key);
        self.fields.shift_remove(key)
    }

    fn forget_numbers(&mut self, key: &str) {
        let parent = child("", key);
        self.non_finite.retain(|pointer, _| !is_under(pointer, &parent));
    }

    pub(crate) fn field(&self, key: &str) -> Option<&Value> {
        self.fields.get(key)
    }

    pub(crate) fn into_json(mut self) -> Map<String, Value> {
        if !self.non_finite.is_empty() {
            self.fields.insert(NON_FINITE.into(), serde_json::json!(self.non_finite));
        }
        self.fields
    }

    /// The value at a JSON pointer, which is empty for the whole. One that is absent reads as null.
    pub(crate) fn get<T: DeserializeOwned>(&self, pointer: &str) -> Result<T, String> {
        let read = if pointer.is_empty() {
            T::deserialize(self.restored_map(&self.fields, "")).map_err(|error| error.to_string())
        } else {
            let rest = pointer.strip_prefix('/').ok_or("a JSON pointer starts with /")?;
            let (key, rest) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
            let value =
                self.field(key).and_then(|field| field.pointer(rest)).unwrap_or(&Value::Null);
            if self.non_finite.keys().any(|number| is_under(number, pointer)) {
                T::deserialize(self.restored(value, pointer)).map_err(|error| error.to_string())
            } else {
                T::deserialize(value).map_err(|error| error.to_string())
            }
        };
        let place = if pointer.is_empty() { "the solution" } else { pointer };
        read.map_err(|cause| format!("{place} cannot be read: {cause}"))
    }

    fn restored_map(&self, fields: &Map<String, Value>, pointer: &str) -> Exact {
        let entry = |(key, value): (&String, &Value)| {
            (Exact::String(key.clone()), self.restored(value, &child(pointer, key)))
        };
        Exact::Map(fields.iter().map(entry).collect())
    }

    fn restored(&self, value: &Value, pointer: &str) -> Exact {
        match value {
            Value::Null => match self.non_finite.get(pointer) {
                Some(NonFinite::Infinity) => Exact::F64(f64::INFINITY),
                Some(NonFinite::NegativeInfinity) => Exact::F64(f64::NEG_INFINITY),
                Some(NonFinite::NotANumber) => Exact::F64(f64::NAN),
                None => Exact::Unit,
            },
            Value::Bool(flag) => Exact::Bool(*flag),
            Value::Number(number) => (number.as_u64().map(Exact::U64))
                .or(number.as_i64().map(Exact::I64))
                .unwrap_or(Exact::F64(number.as_f64().unwrap_or(f64::NAN))),
            Value::String(text) => Exact::String(text.clone()),
            Value::Array(items) => {
                let item = |(index, item)| self.restored(item, &format!("{pointer}/{index}"));
                Exact::Seq(items.iter().enumerate().map(item).collect())
            }
            Value::Object(fields) => self.restored_map(fields, pointer),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Debug, Serialize, Deserialize)]
    struct Outer {
        format: u32,
        #[serde(flatten)]
        inner: BTreeMap<String, Vec<Option<f64>>>,
    }

    #[test]
    fn numbers_without_a_form_in_json_come_back_through_flattened_fields() {
        let numbers = [f64::INFINITY, f64::NEG_INFINITY, f64::NAN, 0.1].map(Some);
        let inner = BTreeMap::from([("a/~b".into(), [&numbers[..], &[None]].concat())]);
        let (outer, file) = (Outer { format: 1, inner }, tempfile::NamedTempFile::new().unwrap());
        let json = Value::from(Document::of(&outer).unwrap().into_json());
        assert_eq!(json["a/~b"].to_string(), "[null,null,null,0.1,null]");
        assert_eq!(json["non_finite"]["/a~1~0b/1"], "-inf");

        std::fs::write(file.path(), json.to_string()).unwrap();
        let read: Outer = Document::read(file.path()).unwrap().get("").unwrap();
        assert_eq!(format!("{read:?}"), format!("{outer:?}"));
    }
}
