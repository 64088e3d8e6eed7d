//! Deleting parts of a file, each with its comments and its lines. Nothing here knows what the
//! parts mean.
//!
//! A comment at the end of a line is about that line. One on a line of its own is about the next
//! line of code, unless it continues the comment above it, in the same column.

use itertools::Itertools;

use crate::syntax::{Edit, Lexer, Source, Span, Token};

/// What follows a deleted part on its line, such as `).P;`, moves up if it is no longer than this.
const MAX_MOVED: usize = 20;

/// Whole tokens to delete.
#[derive(Clone, Copy, Debug)]
pub struct Cut {
    pub span: Span,
    /// Whether it is only a separator or a parenthesis, which no comment is about.
    pub is_punctuation: bool,
}

/// How to delete some parts.
pub struct Erased {
    /// In order and apart.
    pub edits: Vec<Edit>,
    /// The comments that go with them, in order.
    pub comments: Vec<Span>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// It stands in no transaction.
    Outside,
    Kept,
    KeptPunctuation,
    Deleted,
    DeletedPunctuation,
}

struct Word<'s> {
    text: &'s str,
    span: Span,
    role: Role,
}

struct Line<'s> {
    /// Without its line break.
    span: Span,
    words: Vec<Word<'s>>,
    comment: Option<Span>,
}

impl Word<'_> {
    fn is_cut(&self) -> bool {
        matches!(self.role, Role::Deleted | Role::DeletedPunctuation)
    }

    fn closes(&self) -> bool {
        matches!(self.text, ")" | ";" | "," | "}")
    }
}

impl<'s> Line<'s> {
    fn has(&self, role: Role) -> bool {
        self.words.iter().any(|word| word.role == role)
    }

    fn survivors(&self) -> impl DoubleEndedIterator<Item = &Word<'s>> {
        self.words.iter().filter(|word| !word.is_cut())
    }

    fn is_blank(&self) -> bool {
        self.words.is_empty() && self.comment.is_none()
    }

    /// Whether it has at most what opens the next line's code.
    fn leads_on(&self) -> bool {
        let opens = |word: &Word| {
            matches!(word.role, Role::KeptPunctuation | Role::DeletedPunctuation) && !word.closes()
        };
        self.words.iter().all(opens)
    }

    /// Whether it ends in a deleted part, with no surviving branch that ends on it.
    fn ends_deleted(&self) -> bool {
        let last_kept = self.words.iter().rfind(|word| word.role == Role::Kept);
        let ends_an_entry = |word: &Word| word.text == ";" && word.role == Role::Outside;
        let starts_a_definition = self.words.iter().rev().skip(1).any(ends_an_entry);
        self.has(Role::Deleted)
            && last_kept.is_none_or(|word| matches!(word.text, "." | ":" | "then" | "else"))
            && !starts_a_definition
    }

    /// Whether it is nothing but deleted parts, and what follows them outside the transaction.
    fn starts_deleted(&self) -> bool {
        let first =
            self.words.iter().find(|word| word.role != Role::KeptPunctuation || word.closes());
        self.has(Role::Deleted) && !self.has(Role::Kept) && first.is_some_and(Word::is_cut)
    }

    /// What is left of a line that is otherwise deleted, to go at the end of the code before it.
    fn remainder(&self) -> Option<String> {
        if !(self.starts_deleted() && self.ends_deleted() && self.words[0].is_cut()) {
            return None;
        }
        let (mut text, mut end) = (String::new(), 0);
        for word in self.survivors() {
            let is_attached = word.closes() && word.text != "}" || word.span.start == end;
            text.extend([if is_attached { "" } else { " " }, word.text]);
            end = word.span.end;
        }
        (text.is_ascii() && text.len() <= MAX_MOVED).then_some(text)
    }

    /// Deletes each run of words that are cut, and the space on one side of it.
    fn edits(&self, source: &Source, loses_comment: bool) -> Vec<Edit> {
        let (mut edits, mut position) = (Vec::new(), 0usize);
        for run in self.words.chunk_by(|one, next| one.is_cut() == next.is_cut()) {
            let before = position.checked_sub(1).map(|previous| &self.words[previous]);
            position += run.len();
            if !run[0].is_cut() {
                continue;
            }
            let own = run[0].span.to(run[run.len() - 1].span);
            let (start, end) = match (before, self.words.get(position)) {
                (None, Some(after)) => (own.start, after.span.start),
                (None, None) => (own.start, self.comment.map_or(own.end, |comment| comment.start)),
                (Some(before), None) => (before.span.end, own.end),
                (Some(before), Some(after)) => {
                    let is_spaced = before.span.end < own.start;
                    if !after.closes() && (is_spaced || matches!(before.text, "(" | "." | "{")) {
                        (own.start, after.span.start)
                    } else {
                        (before.span.end, own.end)
                    }
                }
            };
            edits.push(replacement(source, Span { start, end }, ""));
        }
        if let (true, Some(last)) = (loses_comment, self.words.last()) {
            edits.push(deletion(last.span.end, self.span.end));
        }
        edits
    }
}

fn deletion(start: usize, end: usize) -> Edit {
    Edit { span: Span { start, end }, text: String::new() }
}

/// Puts `text` in place of `span`, with a space wherever two words would come to touch.
pub fn replacement(source: &Source, span: Span, text: &str) -> Edit {
    let is_in_word = |c: char| unicode_ident::is_xid_continue(c) || c == '\'';
    let (before, after) = (&source.text()[..span.start], &source.text()[span.end..]);
    let gap = |left: &str, right: &str| {
        if left.ends_with(is_in_word) && right.starts_with(is_in_word) { " " } else { "" }
    };
    let text = match text {
        "" => gap(before, after).to_owned(),
        _ => [gap(before, text), text, gap(text, after)].concat(),
    };
    Edit { span, text }
}

/// The comments of a file, each without its line break.
pub fn comments(source: &Source) -> Vec<Span> {
    // The lexer lists only those that some token follows.
    Lexer::new(&source.with_text(&format!("{}\n;", source.text()))).comments()
}

/// Deletes `cuts`, which lie inside `transactions`. Both are in order and apart.
pub fn erase(source: &Source, transactions: &[Span], cuts: &[Cut]) -> Erased {
    let lines = lines(source, transactions, cuts);
    let loses_comment = lost_comments(source, &lines);
    let (mut edits, mut is_gone) = (Vec::new(), Vec::new());
    // Where the last word that stays in its place ends.
    let mut end = 0;
    for (line, &loses_comment) in lines.iter().zip(&loses_comment) {
        let is_emptied = line.survivors().next().is_none()
            && (loses_comment || line.comment.is_none() && !line.words.is_empty());
        let remainder = line.remainder();
        is_gone.push(is_emptied || remainder.is_some());
        if let Some(text) = remainder {
            edits.push(Edit { span: Span { start: end, end }, text });
        } else if !is_emptied {
            edits.extend(line.edits(source, loses_comment));
            end = line.survivors().next_back().map_or(end, |word| word.span.end);
        }
    }
    close_gaps(&lines, &mut is_gone);
    // A line goes with the break before it, since the last may have none after it.
    let gone = lines.iter().zip(is_gone).filter(|&(_, is_gone)| is_gone);
    edits.extend(gone.map(|(line, _)| deletion(line.span.start - 1, line.span.end)));
    edits.sort_by_key(|edit| edit.span);
    let lost = lines.iter().zip(loses_comment).filter(|&(_, is_lost)| is_lost);
    Erased { edits, comments: lost.filter_map(|(line, _)| line.comment).collect() }
}

fn lines<'s>(source: &'s Source, transactions: &[Span], cuts: &[Cut]) -> Vec<Line<'s>> {
    let (mut transactions, mut cuts) = (transactions.iter().peekable(), cuts.iter().peekable());
    let mut role = |token: Token, at: usize| {
        while transactions.next_if(|span| span.end <= at).is_some() {}
        while cuts.next_if(|cut| cut.span.end <= at).is_some() {}
        let is_punctuation = match token {
            Token::Word(word) => word.eq_ignore_ascii_case("orElse"),
            other => matches!(other, Token::Symbol("(" | ")" | "⊔" | ";" | "}")),
        };
        match cuts.peek().filter(|cut| cut.span.start <= at) {
            Some(cut) if cut.is_punctuation => Role::DeletedPunctuation,
            Some(_) => Role::Deleted,
            None if transactions.peek().is_none_or(|span| at < span.start) => Role::Outside,
            None if is_punctuation => Role::KeptPunctuation,
            None => Role::Kept,
        }
    };
    let (mut lines, mut start) = (Vec::new(), 0);
    for text in source.text().split('\n') {
        let span = Span { start, end: start + text.len() };
        let (mut lexer, mut words) = (Lexer::within(source, span), Vec::new());
        while lexer.peek() != Token::Eof {
            let span = lexer.span();
            words.push(Word {
                text: source.slice(span),
                span,
                role: role(lexer.peek(), span.start),
            });
            lexer.advance();
        }
        let rest = source.text()[lexer.taken_end()..span.end].trim_start();
        let comment = (!rest.is_empty()).then(|| Span { start: span.end - rest.len(), ..span });
        lines.push(Line { span, words, comment });
        start = span.end + 1;
    }
    lines
}

/// For each line, whether it has a comment that is about something deleted.
fn lost_comments(source: &Source, lines: &[Line]) -> Vec<bool> {
    let (mut is_lost, mut is_above_deleted) = (vec![false; lines.len()], false);
    for (line, is_lost) in lines.iter().zip(&mut is_lost).rev() {
        let leads_on = line.leads_on();
        *is_lost =
            line.comment.is_some() && if leads_on { is_above_deleted } else { line.ends_deleted() };
        if !leads_on {
            is_above_deleted = line.starts_deleted();
        }
    }
    // The column of the comment that ends the last line of code, for as long as it is continued.
    let mut open_column = None;
    for (number, line) in lines.iter().enumerate() {
        let column = line.comment.map(|comment| source.position(comment.start).1);
        if !line.words.is_empty() {
            open_column = column;
        } else if column.is_some() && column == open_column {
            is_lost[number] = is_lost[number - 1];
        } else {
            open_column = None;
        }
    }
    is_lost
}

/// Takes away the blank lines that only set apart the lines that are gone.
fn close_gaps(lines: &[Line], is_gone: &mut [bool]) {
    let chunks = (0..lines.len()).chunk_by(|&number| is_gone[number]);
    let blocks = chunks.into_iter().filter(|&(is_gone, _)| is_gone);
    let blocks: Vec<Vec<usize>> = blocks.map(|(_, numbers)| numbers.collect()).collect();
    for block in blocks {
        let (first, last) = (block[0], block[block.len() - 1]);
        let is_blank = |&number: &usize| lines[number].is_blank();
        let was_last = lines[last].survivors().next().is_some()
            || lines.get(last + 1).is_some_and(|next| next.words.first().is_some_and(Word::closes));
        let was_first = lines[first - 1]
            .survivors()
            .next_back()
            .is_some_and(|word| matches!(word.text, "=" | "(" | "{"));
        if was_first {
            (last + 1..lines.len()).take_while(is_blank).for_each(|number| is_gone[number] = true);
        } else if was_last || lines.get(last + 1).is_some_and(Line::is_blank) {
            (0..first).rev().take_while(is_blank).for_each(|number| is_gone[number] = true);
        }
    }
}
