//! The types of UPPAAL.

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use statelens_checker::model::Range;
use text_size::TextSize;

use crate::symbols::SymbolId;

#[derive(Clone)]
pub(super) enum Type {
    /// `None` for a plain `int`.
    Int(Option<Range>),
    Bool,
    /// A set is known by where it is written.
    Scalar(TextSize, i32),
    Clock,
    Channel {
        is_urgent: bool,
        is_broadcast: bool,
    },
    /// Also a hybrid clock.
    Double,
    Text,
    Void,
    Array(Arc<Array>),
    Record(Arc<Record>),
}

pub(super) struct Array {
    pub(super) element: Type,
    /// An integer range or a scalar set.
    pub(super) index: Type,
}

pub(super) struct Record {
    pub(super) fields: Vec<Field>,
    pub(super) positions: FxHashMap<String, usize>,
    /// The parent of the symbols of its fields.
    pub(super) owner: Option<SymbolId>,
    pub(super) cells: u64,
    pub(super) depth: u32,
}

pub(super) struct Field {
    pub(super) name: String,
    pub(super) symbol: SymbolId,
    pub(super) ty: Type,
    pub(super) offset: u32,
}

/// A type with its prefixes.
#[derive(Clone)]
pub(super) struct Declared {
    pub(super) ty: Type,
    pub(super) is_const: bool,
    pub(super) is_meta: bool,
}

impl From<Type> for Declared {
    fn from(ty: Type) -> Self {
        Self { ty, is_const: false, is_meta: false }
    }
}

impl Declared {
    /// A plain `const int` has all 32 bits.
    pub(super) fn stored(&self) -> Type {
        if self.is_const { self.ty.widened() } else { self.ty.clone() }
    }
}

pub(super) const WIDE: Range = Range::new(i32::MIN, i32::MAX);

pub(super) fn size(range: Range) -> u64 {
    u64::from(range.max.abs_diff(range.min)) + 1
}

impl Type {
    pub(super) const INT: Type = Type::Int(None);

    /// The values of a cell of it.
    pub(super) fn range(&self) -> Range {
        match self {
            Type::Int(range) => range.unwrap_or(Range::new(i16::MIN.into(), i16::MAX.into())),
            Type::Bool => Range::new(0, 1),
            Type::Scalar(_, size) => Range::new(0, size - 1),
            _ => Range::new(0, 0),
        }
    }

    fn widened(&self) -> Type {
        match self {
            Type::Int(None) => Type::Int(Some(WIDE)),
            Type::Array(array) => Type::array(array.element.widened(), array.index.clone()),
            other => other.clone(),
        }
    }

    pub(super) fn array(element: Type, index: Type) -> Type {
        Type::Array(Arc::new(Array { element, index }))
    }

    /// Whether a selection, a quantifier or an index can range over it.
    pub(super) fn is_domain(&self) -> bool {
        matches!(self, Type::Int(Some(_)) | Type::Scalar(..))
    }

    pub(super) fn is_integer(&self) -> bool {
        matches!(self, Type::Int(_) | Type::Bool)
    }

    pub(super) fn is_number(&self) -> bool {
        self.is_integer() || matches!(self, Type::Scalar(..))
    }

    pub(super) fn is_compound(&self) -> bool {
        matches!(self, Type::Array(_) | Type::Record(_))
    }

    pub(super) fn cells(&self) -> u64 {
        match self {
            Type::Array(array) => array.element.cells().saturating_mul(size(array.index.range())),
            Type::Record(record) => record.cells,
            _ => 1,
        }
    }

    pub(super) fn depth(&self) -> u32 {
        match self {
            Type::Array(array) => array.element.depth() + 1,
            Type::Record(record) => record.depth,
            _ => 0,
        }
    }

    /// Without its dimensions.
    pub(super) fn innermost(&self) -> &Type {
        if let Type::Array(array) = self { array.element.innermost() } else { self }
    }

    /// Whether all its cells are integers, booleans or scalars.
    pub(super) fn is_data(&self) -> bool {
        !self.has(&|leaf| !leaf.is_number())
    }

    pub(super) fn has(&self, test: &impl Fn(&Type) -> bool) -> bool {
        match self.innermost() {
            Type::Record(record) => record.fields.iter().any(|field| field.ty.has(test)),
            leaf => test(leaf),
        }
    }

    /// Whether the cells of one can stand for those of the other. Ranges are checked by each store.
    pub(super) fn matches(&self, other: &Type) -> bool {
        match (self, other) {
            (Type::Scalar(one, _), Type::Scalar(other, _)) => one == other,
            (Type::Array(one), Type::Array(other)) => {
                one.index.matches(&other.index)
                    && one.index.range() == other.index.range()
                    && one.element.matches(&other.element)
            }
            (Type::Record(one), Type::Record(other)) => {
                let same = |(one, other): (&Field, &Field)| one.name == other.name && one.ty.matches(&other.ty);
                Arc::ptr_eq(one, other)
                    || one.fields.len() == other.fields.len() && one.fields.iter().zip(&other.fields).all(same)
            }
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }

    /// As `[3][int[1,4]]`.
    pub(super) fn dimensions(&self) -> String {
        let Type::Array(array) = self else { return String::new() };
        let rest = array.element.dimensions();
        match array.index {
            Type::Int(Some(Range { min: 0, max })) => format!("[{}]{rest}", i64::from(max) + 1),
            _ => format!("[{}]{rest}", array.index),
        }
    }

    /// As "a clock".
    pub(super) fn noun(&self) -> &'static str {
        match self {
            Type::Int(_) => "an integer",
            Type::Bool => "a boolean",
            Type::Scalar(..) => "a scalar",
            Type::Clock => "a clock",
            Type::Channel { .. } => "a channel",
            Type::Double => "a double",
            Type::Text => "a string",
            Type::Void => "no value",
            Type::Array(_) => "an array",
            Type::Record(_) => "a record",
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Type::Int(None | Some(WIDE)) => write!(f, "int"),
            Type::Int(Some(Range { min, max })) => write!(f, "int[{min},{max}]"),
            Type::Bool => write!(f, "bool"),
            Type::Scalar(_, size) => write!(f, "scalar[{size}]"),
            Type::Clock => write!(f, "clock"),
            Type::Channel { is_urgent, is_broadcast } => {
                let urgent = if *is_urgent { "urgent " } else { "" };
                write!(f, "{urgent}{}chan", if *is_broadcast { "broadcast " } else { "" })
            }
            Type::Double => write!(f, "double"),
            Type::Text => write!(f, "string"),
            Type::Void => write!(f, "void"),
            Type::Array(_) => write!(f, "{}{}", self.innermost(), self.dimensions()),
            Type::Record(record) => {
                let names = Vec::from_iter(record.fields.iter().map(|field| field.name.as_str()));
                write!(f, "struct {{ {} }}", names.join(", "))
            }
        }
    }
}
