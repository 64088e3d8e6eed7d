//! Runs and threads, as rows of text.

use itertools::Itertools;
use unicode_width::UnicodeWidthStr;

use super::in_json;
use crate::api::{AsWritten, Bag, RemainingThread};

/// A longer run, or list of threads, has its middle left out, except in JSON.
const MAX_ROWS: usize = 60;
/// The characters of a thread's name, and of what is left of it, that are shown as text.
const MAX_NAME: usize = 32;
const MAX_PROCESS: usize = 60;

/// The width of a column of threads with these names.
pub fn name_width<'n>(names: impl Iterator<Item = &'n String>, written: &AsWritten) -> usize {
    names.map(|name| shortened(&written.show(name), MAX_NAME).width()).max().unwrap_or(0)
}

/// A line for each item: a thread's name in a column of `width`, and some text.
pub fn rows<T>(
    items: &[T],
    width: usize,
    written: &AsWritten,
    cells: impl Fn(&T) -> (&String, String),
) -> Vec<String> {
    let row = |item| {
        let (name, text) = cells(item);
        let name = shortened(&written.show(name), MAX_NAME);
        format!("    {name}{}  {text}", " ".repeat(width - name.width()))
    };
    if items.len() <= MAX_ROWS {
        return items.iter().map(row).collect();
    }
    let (first, last) = (&items[..MAX_ROWS / 3], &items[items.len() - MAX_ROWS / 2..]);
    let gap = format!("    ... {} more{}", items.len() - first.len() - last.len(), in_json("all"));
    first.iter().map(row).chain([gap]).chain(last.iter().map(row)).collect()
}

fn shortened(text: &str, most: usize) -> String {
    if text.chars().count() <= most {
        return text.to_owned();
    }
    // The number that tells threads of one name apart is kept.
    let number = text.rfind(" #").map_or("", |start| &text[start..]);
    text.chars().take(most - 1).chain(['…']).chain(number.chars()).collect()
}

pub fn thread_text(
    RemainingThread { thread, process, waits_for, blocked_at, .. }: &RemainingThread,
    written: &AsWritten,
) -> String {
    if let Some(place) = blocked_at {
        return format!("is blocked at {place}");
    }
    let doing = match waits_for.as_deref() {
        None => "keeps moving".to_owned(),
        Some([]) => "always retries".to_owned(),
        Some(ways) => format!(
            "waits for {}",
            shortened(&written.show(ways.iter().map(Bag::in_brief).join(" or ")), 4 * MAX_PROCESS)
        ),
    };
    let name = thread.rsplit_once(" #").map_or(&thread[..], |(name, _)| name);
    if process == name {
        doing
    } else {
        format!("{doing}, at {}", shortened(&written.show(process), MAX_PROCESS))
    }
}
