//! Soups as bytes, and as text.

use itertools::Itertools;

use super::code::Compiled;
use super::soup::{Soup, Thread};
use crate::process::semantics::naming::ByName;
use crate::syntax::print_hidden;
use crate::term::{Name, Proc};

impl Soup {
    /// The soup in a byte or so for each number.
    pub fn pack(&self) -> Box<[u8]> {
        let mut bytes = Vec::with_capacity(8 * self.threads.len() + self.counts.len() + 2);
        let mut put = |mut number: u64| {
            while number >= 0x80 {
                bytes.push(number as u8 | 0x80);
                number >>= 7;
            }
            bytes.push(number as u8);
        };
        let optional = |number: Option<u32>| number.map_or(0, |number| u64::from(number) + 1);
        put(self.threads.len() as u64);
        for thread in &self.threads {
            [thread.code.index() as u64, optional(thread.chosen), thread.copies]
                .into_iter()
                .for_each(&mut put);
            thread.bindings.iter().for_each(|&binding| put(optional(binding)));
        }
        put(self.counts.len() as u64);
        self.counts.iter().for_each(|&count| put(count));
        self.store
            .counts()
            .for_each(|(name, count)| [name.index() as u64, count].into_iter().for_each(&mut put));
        bytes.into()
    }

    /// The reverse of [`pack`](Self::pack). `names` are the program's, in order.
    pub fn unpack(bytes: &[u8], compiled: &Compiled, names: &[Name]) -> Soup {
        let mut numbers = bytes.split_inclusive(|byte| byte & 0x80 == 0).map(|digits| {
            digits.iter().rfold(0, |high, digit| high << 7 | u64::from(digit & 0x7f))
        });
        let mut get = || numbers.next().expect("a soup was packed whole");
        let optional = |number: u64| number.checked_sub(1).map(|number| number as u32);
        let mut soup = Soup::default();
        for _ in 0..get() {
            let (code, chosen, copies) = (Proc::at(get() as usize), optional(get()), get());
            soup.threads.push(Thread {
                code,
                chosen,
                copies,
                bindings: compiled[code].scope.iter().map(|_| optional(get())).collect(),
            });
        }
        soup.counts = (0..get()).map(|_| get()).collect();
        numbers.tuples().for_each(|(name, count)| soup.store.set(names[name as usize], count));
        soup
    }

    /// The soup as a process. `P@2` is a transaction that has chosen its second branch, `(P)^3` is
    /// three copies, and `(P)[k~2/k]` is P on a second channel that is called k.
    pub fn show(&self, by_name: &ByName, compiled: &Compiled) -> String {
        let names = &by_name.program.terms.names;
        let uses = |thread: &'_ Thread| {
            compiled[thread.code].scope.iter().copied().zip(thread.bindings.clone()).collect_vec()
        };
        let mut spellings: Vec<Name> = self
            .threads
            .iter()
            .flat_map(uses)
            .filter(|(_, binding)| binding.is_none())
            .map(|(name, _)| name)
            .unique()
            .collect();
        let mut channels = vec![String::new(); self.counts.len()];
        let mut parts = Vec::new();
        for thread in &self.threads {
            let mut renamings = Vec::new();
            for (name, channel) in uses(thread)
                .into_iter()
                .filter_map(|(name, binding)| Some((name, binding? as usize)))
            {
                if channels[channel].is_empty() {
                    let taken = spellings.iter().filter(|&&other| other == name).count();
                    channels[channel] = if taken == 0 {
                        names[name].to_owned()
                    } else {
                        format!("{}~{}", &names[name], taken + 1)
                    };
                    spellings.push(name);
                }
                renamings.extend(
                    (channels[channel] != names[name])
                        .then(|| format!("{}/{}", channels[channel], &names[name])),
                );
            }
            let mut text = by_name.print(thread.code)
                + &thread.chosen.map_or(String::new(), |branch| format!("@{}", branch + 1));
            if !renamings.is_empty() {
                text = format!("({text})[{}]", renamings.join(", "));
            }
            if thread.copies <= 2 {
                parts.extend(vec![text; thread.copies as usize])
            } else {
                parts.push(format!("({text})^{}", thread.copies))
            }
        }
        match (parts.join(" | "), channels.is_empty()) {
            (body, _) if body.is_empty() => "0".to_owned(),
            (body, true) => body,
            (body, false) => format!(
                "({body}){}",
                print_hidden(
                    channels.iter().map(|channel| &channel[..]).zip(self.counts.iter().copied())
                )
            ),
        }
    }
}
