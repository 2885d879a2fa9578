//! Names for the tile types.

use itertools::Itertools;

use crate::lattice::TileType;

/// The fields into which a tile type divides; none if the types are only numbered.
///
/// A type is a number with one digit for each field, the first field lowest. With the fields
/// `distance` (three values) and `flag`, type 7 has the second distance and the third flag.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct TileNames {
    pub fields: Vec<TileField>,
}

#[derive(Clone, Debug, PartialEq, Eq, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TileField {
    pub name: String,
    pub values: Vec<String>,
}

impl TileNames {
    /// A set of fields is a `u16` with one bit for each.
    pub const MAX_FIELDS: usize = u16::BITS as usize;

    /// The name of the only field of an enum, whose values name whole types.
    pub const WHOLE_TYPE: &str = "type";

    /// How many types have a name. A machine may have fewer types than that, or more.
    pub fn count(&self) -> u32 {
        if self.fields.is_empty() { 0 } else { self.stride(self.fields.len()) }
    }

    pub fn is_enum(&self) -> bool {
        matches!(&self.fields[..], [only] if only.name == Self::WHOLE_TYPE)
    }

    /// The names of a field's values or, without a field, those of whole types, which only an enum has.
    pub fn values_of(&self, field: Option<usize>) -> &[String] {
        field.or(self.is_enum().then_some(0)).map_or(&[], |field| &self.fields[field].values)
    }

    /// By how much a type grows when this field takes its next value.
    pub fn stride(&self, field: usize) -> u32 {
        self.fields[..field].iter().fold(1, |stride, field| stride.saturating_mul(field.values.len() as u32))
    }

    /// The position of the value that a type has in one field.
    pub fn digit(&self, tile_type: TileType, field: usize) -> u16 {
        (u32::from(tile_type) / self.stride(field) % self.fields[field].values.len() as u32) as u16
    }

    /// `old`, with the values that `new` has in some fields. That may be too large for a type.
    pub fn overwritten(&self, old: TileType, fields: u16, new: TileType) -> u32 {
        self.fields_among(fields).fold(u32::from(old), |number, field| {
            let [old, new] = [old, new].map(|from| u32::from(self.digit(from, field)) * self.stride(field));
            number - old + new
        })
    }

    /// Says what keeps these names out of a table, if anything does.
    pub fn check(&self) -> Result<(), String> {
        if self.fields.len() > Self::MAX_FIELDS || self.count() > 1 << TileType::BITS {
            return Err("a tile has at most 16 fields, and 65536 combinations of values; use fewer".into());
        }
        let is_word = |word: &String| {
            let is_separator = |c: char| c.is_whitespace() || c.is_control() || ",:|=!>".contains(c);
            !word.is_empty() && !word.contains(is_separator) && !word.contains("..") && word != "not"
        };
        let names = self.fields.iter().map(|field| field.name.clone()).collect_vec();
        for words in self.fields.iter().map(|field| &field.values).chain([&names]) {
            if let Some(word) = words.iter().find(|word| !is_word(word)).or(words.iter().duplicates().next())
            {
                return Err(format!(
                    "{word:?} is used twice, or cannot name a field or a value; choose one word without `,:|=!>` or `..`"
                ));
            }
        }
        match self.fields.iter().find(|field| field.values.is_empty()) {
            Some(field) => Err(format!("the field `{}` has no value; give it one", field.name)),
            None => Ok(()),
        }
    }

    /// As in `Path` or `distance=1 flag=Retired`; a type without a name is its number.
    pub fn name(&self, tile_type: TileType) -> String {
        match &self.fields[..] {
            _ if u32::from(tile_type) >= self.count() => self.number_in_words(tile_type),
            [only] if self.is_enum() => only.values[usize::from(tile_type)].clone(),
            _ => self.values_in_words(tile_type, u16::MAX),
        }
    }

    /// A name wins over a number, so a number that is also a name gets zeros in front.
    pub fn number_in_words(&self, tile_type: TileType) -> String {
        let mut digits = tile_type.to_string();
        while self.is_enum() && self.fields[0].values.contains(&digits) {
            digits.insert(0, '0');
        }
        digits
    }

    /// The values that a type has in some fields, as in `flag=Retired`.
    pub fn values_in_words(&self, tile_type: TileType, fields: u16) -> String {
        let in_words = |field: usize| {
            let TileField { name, values } = &self.fields[field];
            format!("{name}={}", values[usize::from(self.digit(tile_type, field))])
        };
        self.fields_among(fields).map(in_words).join(" ")
    }

    fn fields_among(&self, fields: u16) -> impl Iterator<Item = usize> {
        (0..self.fields.len()).filter(move |field| fields >> field & 1 == 1)
    }
}
