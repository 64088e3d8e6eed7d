//! From the transitions of a net to the events that a tracer follows.

use super::encodings::Parts;
use super::net::{Net, Opened, Place, Transition};
use super::state::{Choice, Event, Thread};
use super::tracer::Tracer;
use crate::process::common::{Origins, PlaceId};
use crate::process::trace::Trace;
use crate::term::Limit;

impl Net<'_> {
    /// The trace of a sequence of transitions from the start.
    pub fn trace(&self, fired: &[usize], origins: &Origins) -> Result<Trace, Limit> {
        let (mut serials, mut events) = (Serials::new(self), Vec::new());
        for transition in fired.iter().map(|&index| &self.transitions[index]) {
            let Transition { mover, choice, .. } = *transition;
            let received = transition.received.clone();
            let mut thread = self.thread(mover).clone();
            let bound = thread.bindings.iter_mut().flatten();
            bound.for_each(|channel| *channel = serials.channels[*channel as usize]);
            if let Some(first) = serials.triggers[mover].pop() {
                let Parts { transaction, mut inputs } = self.parts(&thread, first);
                events.push(Event { thread: transaction, choice, received });
                match choice {
                    Choice::Fire(branch) => {
                        events.push(Event::new(inputs.swap_remove(branch), Choice::Fire(0)))
                    }
                    _ => serials.triggers[transition.gives[0].0].push(first),
                }
            } else {
                events.push(Event { thread, choice, received });
            }
            serials.open(self, &transition.opens);
        }
        Tracer::trace(&self.rules, origins, self.root, &events)
    }

    fn thread(&self, place: PlaceId) -> &Thread {
        let Place::Control(thread, _) = &self.places[place] else {
            unreachable!("a channel has no thread")
        };
        thread
    }
}

/// The numbers that a tracer gives to channels, in the order in which one run makes them.
struct Serials {
    channels: Vec<u32>,
    /// For each copy of an encoding on each place, that of its first trigger.
    triggers: Vec<Vec<u32>>,
    made: u32,
}

impl Serials {
    fn new(net: &Net) -> Serials {
        let places = net.places.len();
        let mut serials =
            Serials { channels: vec![0; places], triggers: vec![Vec::new(); places], made: 0 };
        serials.open(net, &net.opened_at_start);
        serials
    }

    fn open(&mut self, net: &Net, opened: &[Opened]) {
        for &opened in opened {
            match opened {
                Opened::Channel(place) => {
                    self.channels[place] = self.made;
                    self.made += 1;
                }
                Opened::Encoding(place) => {
                    self.triggers[place].push(self.made);
                    self.made += net.encodings[&net.thread(place).code].triggers.len() as u32;
                }
            }
        }
    }
}
