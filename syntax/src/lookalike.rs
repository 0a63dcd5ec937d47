//! The characters that word processors and papers put in place of plain ones.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lookalike {
    character: char,
    name: &'static str,
    /// What most languages write for it.
    pub plain: &'static str,
}

impl Lookalike {
    pub fn of(character: char) -> Option<Self> {
        let (name, plain) = match character {
            '\u{a0}' | '\u{202f}' => ("no-break space", " "),
            '\u{2000}'..='\u{200a}' | '\u{3000}' => ("wide or narrow space", " "),
            '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' | '\u{ad}' => ("invisible character", ""),
            '→' | '⟶' | '⇒' | '⟹' => ("arrow", "->"),
            '↔' | '⇔' | '⟺' => ("double arrow", "<->"),
            '⇝' | '↝' => ("leads-to arrow", "-->"),
            '≤' | '⩽' | '≦' => ("less-or-equal sign", "<="),
            '≥' | '⩾' | '≧' => ("greater-or-equal sign", ">="),
            '≠' => ("not-equal sign", "!="),
            '≔' => ("assignment sign", ":="),
            '−' | '‐' | '‑' | '–' | '—' => ("dash", "-"),
            '×' | '∗' | '⋅' => ("multiplication sign", "*"),
            '÷' => ("division sign", "/"),
            '∧' => ("logical and", "&&"),
            '∨' => ("logical or", "||"),
            '¬' => ("logical not", "!"),
            '‖' | '∥' => ("double bar", "||"),
            '∣' => ("bar", "|"),
            '∼' | '˜' => ("tilde", "~"),
            '□' | '◻' | '☐' => ("box", "[]"),
            '◇' | '◊' | '⋄' | '♢' => ("diamond", "<>"),
            '…' => ("ellipsis", ".."),
            '“' | '”' | '„' => ("curly quote", "\""),
            '‘' | '’' => ("curly quote", "'"),
            '′' => ("prime", "'"),
            'ﬀ' => ("ligature", "ff"),
            'ﬁ' => ("ligature", "fi"),
            'ﬂ' => ("ligature", "fl"),
            'ﬃ' => ("ligature", "ffi"),
            'ﬄ' => ("ligature", "ffl"),
            '！'..='～' => {
                let at = character as usize - '！' as usize;
                ("full-width character", &PRINTABLE_ASCII[at..=at])
            }
            _ => return None,
        };
        Some(Self { character, name, plain })
    }

    pub fn message(&self) -> String {
        let Self { character, name, plain } = *self;
        let number = u32::from(character);
        match plain {
            "" => format!("unexpected {name} (U+{number:04X}); remove it"),
            " " => format!("unexpected {name} (U+{number:04X}); use a plain space"),
            "`" => format!("unexpected {name} `{character}` (U+{number:04X}); write a backquote"),
            _ => format!("unexpected {name} `{character}` (U+{number:04X}); write `{}`", plain.trim_end()),
        }
    }
}

const PRINTABLE_ASCII: &str =
    r##"!"#$%&'()*+,-./0123456789:;<=>?@ABCDEFGHIJKLMNOPQRSTUVWXYZ[\]^_`abcdefghijklmnopqrstuvwxyz{|}~"##;
