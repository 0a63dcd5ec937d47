//! Fits tokens and comments onto lines, given the gap that each token wants before it.

use crate::tree::{Kind, Token};

pub struct FormatStyle {
    pub indent: String,
    pub width: usize,
}

impl Default for FormatStyle {
    fn default() -> Self {
        Self { indent: "    ".to_owned(), width: 100 }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Gap {
    None,
    Space,
    /// A space, or a new line if the text up to the next gap of this rank or a lower does not fit.
    Fill(u32),
    /// A space, or a new line if the open group does not fit on one.
    Grouped,
    /// A new line, after a blank one if the source has that.
    Line,
    Paragraph,
}

struct Piece<'t> {
    text: &'t str,
    gap: Gap,
    /// Its level, if it starts a line.
    indent: usize,
    /// A comment to the end of the line, which may pass the margin.
    is_weightless: bool,
    /// For the first piece of a group, the position of its last.
    group_end: Option<usize>,
}

#[derive(Default)]
pub(super) struct Layout<'t> {
    pieces: Vec<Piece<'t>>,
    /// The comments since the last token, each with the number of line ends before it.
    comments: Vec<(&'t str, usize)>,
    line_ends: usize,
    group_start: Option<usize>,
}

impl<'t> Layout<'t> {
    pub(super) fn trivia<K: Kind>(&mut self, token: Token<'t, K>) {
        let text = token.text();
        if token.kind().is_comment() {
            self.comments.push((text.trim_end(), std::mem::take(&mut self.line_ends)));
        } else {
            self.line_ends = text.matches('\n').count().max(text.matches('\r').count());
        }
    }

    /// Comments above the token get `comment_indent`.
    pub(super) fn token(&mut self, text: &'t str, mut gap: Gap, indent: usize, comment_indent: usize) {
        let kept = |line_ends| if line_ends > 1 { Gap::Paragraph } else { Gap::Line };
        let comments = std::mem::take(&mut self.comments);
        let mut starts_line = false;
        for &(comment, line_ends) in &comments {
            let own_gap = match line_ends {
                0 => Gap::Space,
                // The blank line before a block goes above the comment that describes it.
                _ if gap == Gap::Paragraph => std::mem::replace(&mut gap, Gap::Line),
                _ => kept(line_ends),
            };
            starts_line |= line_ends > 0 || self.pieces.is_empty();
            self.push(comment, own_gap, comment_indent, !comment.starts_with("/*"));
        }
        let line_ends = std::mem::take(&mut self.line_ends);
        let gap = match (comments.is_empty(), line_ends) {
            (true, _) if gap == Gap::Line && !text.starts_with('}') => kept(line_ends),
            (true, _) => gap,
            (false, 0) if starts_line => Gap::Space,
            (false, 0) => gap.max(Gap::Space),
            (false, _) if text.starts_with('}') => Gap::Line,
            (false, _) => gap.max(kept(line_ends)),
        };
        self.push(text, gap, indent, false);
    }

    fn push(&mut self, text: &'t str, gap: Gap, indent: usize, is_weightless: bool) {
        self.pieces.push(Piece { text, gap, indent, is_weightless, group_end: None });
    }

    /// Starts a group with the last token. Groups do not nest.
    pub(super) fn open_group(&mut self) {
        self.group_start = Some(self.pieces.len() - 1);
    }

    pub(super) fn close_group(&mut self) {
        if let Some(start) = self.group_start.take() {
            self.pieces[start].group_end = Some(self.pieces.len() - 1);
        }
    }

    /// Whether the piece at `first`, and those after it until `stops`, fit in `room` on one line.
    fn fits(&self, first: usize, mut room: usize, stops: impl Fn(usize, Gap) -> bool) -> bool {
        for (position, piece) in self.pieces.iter().enumerate().skip(first) {
            if position > first && stops(position, piece.gap) {
                break;
            }
            let width = if piece.is_weightless {
                0
            } else {
                piece.text.chars().count() + usize::from(position > first && piece.gap > Gap::None)
            };
            match room.checked_sub(width) {
                Some(left) if position == first || piece.gap < Gap::Line => room = left,
                _ => return false,
            }
        }
        true
    }

    pub(super) fn print(mut self, style: &FormatStyle, line_end: &str) -> String {
        // Places the last comments.
        self.token("", Gap::Line, 0, 0);
        self.pieces.pop();
        let level_width = if style.indent == "\t" { 4 } else { style.indent.len() };
        let (mut out, mut column, mut group_is_broken) = (String::new(), 0, false);
        for (position, piece) in self.pieces.iter().enumerate() {
            let line_ends = match piece.gap {
                _ if position == 0 => 0,
                Gap::None | Gap::Space => 0,
                Gap::Fill(rank) => {
                    let stops = |_, gap| matches!(gap, Gap::Fill(other) if other <= rank) || gap >= Gap::Grouped;
                    usize::from(!self.fits(position, style.width.saturating_sub(column + 1), stops))
                }
                Gap::Grouped => usize::from(group_is_broken),
                Gap::Line => 1,
                Gap::Paragraph => 2,
            };
            if line_ends > 0 {
                out.extend([line_end.repeat(line_ends), style.indent.repeat(piece.indent)]);
                column = level_width * piece.indent;
            } else if piece.gap > Gap::None && position > 0 {
                out.push(' ');
                column += 1;
            }
            if let Some(end) = piece.group_end {
                group_is_broken =
                    !self.fits(position, style.width.saturating_sub(column), |at, gap| at > end && gap > Gap::None);
            }
            out += piece.text;
            column += piece.text.chars().count();
        }
        if out.is_empty() { out } else { out + line_end }
    }
}

/// The first that the text uses.
pub(super) fn line_end_of(text: &str) -> &'static str {
    match text.find(['\n', '\r']).map(|at| &text[at..]) {
        Some(rest) if rest.starts_with("\r\n") => "\r\n",
        Some(rest) if rest.starts_with('\r') => "\r",
        _ => "\n",
    }
}
