//! What the lexers of all languages share.

use logos::{Lexer, Logos};
use rowan::TextRange;

use crate::tree::Kind;

/// The tokens of any text, with trivia.
pub(crate) fn tokens<'t, K: Kind + Logos<'t, Source = str, Extras = ()>>(
    text: &'t str,
) -> impl Iterator<Item = (K, TextRange)> {
    let range = |span: logos::Span| TextRange::new((span.start as u32).into(), (span.end as u32).into());
    K::lexer(text).spanned().map(move |(kind, span)| (kind.unwrap_or(K::ERROR), range(span)))
}

/// Takes the rest of a comment after its `/*`. One that never ends is an error token.
pub(crate) fn block_comment<'t, K: Logos<'t, Source = str>>(lexer: &mut Lexer<'t, K>) -> bool {
    let end = lexer.remainder().find("*/").map(|start| start + 2);
    lexer.bump(end.unwrap_or(lexer.remainder().len()));
    end.is_some()
}

/// Makes a [`Kind`] of an enumeration that has `Comment`, `Identifier`, `End` and `Error`, and whose
/// trivia all come before `Identifier`.
macro_rules! syntax_kind {
    ($kind:ident) => {
        impl $kind {
            /// The tokens of any text, with trivia.
            pub fn tokens(text: &str) -> impl Iterator<Item = (Self, $crate::TextRange)> {
                $crate::lexing::tokens(text)
            }

            pub fn is_identifier(text: &str) -> bool {
                Self::tokens(text).map(|(kind, _)| kind).eq([Self::Identifier])
            }
        }

        impl $crate::Kind for $kind {
            const END: Self = Self::End;
            const ERROR: Self = Self::Error;

            fn to_raw(self) -> u16 {
                self as u16
            }

            fn from_raw(raw: u16) -> Self {
                Self::from_repr(raw).unwrap_or(Self::Error)
            }

            fn is_trivia(self) -> bool {
                self < Self::Identifier
            }

            fn is_comment(self) -> bool {
                self == Self::Comment
            }
        }
    };
}
pub(crate) use syntax_kind;
