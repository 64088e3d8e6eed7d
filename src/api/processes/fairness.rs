//! What must happen on every fair run.

use super::condition::Condition;
use super::grounds::{Grounds, PropertyVerdict, Triggered};
use super::range_errors::{Counting, unless_range_error};
use super::runs::CountedRun;
use super::unknown::explained;
use crate::api::{Error, Process, ProcessOptions};
use crate::process::common::{CountedProcess, Explorer, Stop};
use crate::process::explore::Setting;
use crate::process::prepared::{Unprepared, with_counted_names};
use crate::process::property::{Fairness, Lasso, Response, decide_response, erring, evaluate};
use crate::syntax::AsWritten;
use crate::term::{self, Limits, Modality, Predicate, Program, on_deep_stack};

/// Decides `process whenever trigger eventually response`: on every fair run, each state with the
/// trigger has the response, or is followed by one that has. A run is fair unless some thread can
/// move in every state from some point on, and never does.
///
/// If it fails, the verdict has a run with a [`cycle`](CountedRun::cycle).
///
/// ```
/// use atccs_norm::{Definitions, Grounds, ProcessOptions, check_response};
///
/// let file = Definitions::parse("var open in bool = false; var inside in bool = false;
///                                proc Door = atom { open := not open }.Door;
///                                proc Guest = atom { check open; inside := true };")?;
/// let house = file.process("Door | Guest")?.value;
/// let (open, inside) = (file.condition("open")?, file.condition("inside")?);
/// let verdict = check_response(&house, &open.value, &inside.value, &ProcessOptions::default())?;
/// let Grounds::Run(run) = verdict.grounds else { panic!() };
/// assert_eq!((run.cycle, &run.threads[0].thread[..]), (Some(1), "Guest"));
/// # Ok::<(), atccs_norm::Error>(())
/// ```
///
/// # Errors
///
/// As for [`check_property`](crate::check_property); and [`ErrorKind::Input`](crate::ErrorKind::Input)
/// with [`literal`](ProcessOptions::literal), or with neither variables nor
/// [`serial`](ProcessOptions::serial).
pub fn check_response(
    process: &Process,
    trigger: &Condition,
    response: &Condition,
    options: &ProcessOptions,
) -> Result<PropertyVerdict, Error> {
    check_fairly(process, Some(&trigger.0), &response.0, options)
}

/// Without a trigger, it decides `always eventually`.
pub(super) fn check_fairly(
    process: &Process,
    trigger: Option<&term::Condition>,
    response: &term::Condition,
    options: &ProcessOptions,
) -> Result<PropertyVerdict, Error> {
    let always = term::Condition { predicate: Predicate::constant(true), source: None };
    let conditions = [trigger.unwrap_or(&always), response];
    let with_variables = conditions.into_iter().find(|condition| condition.source.is_some());
    if let [Some(one), Some(other)] = conditions.map(|condition| condition.source.as_ref())
        && !one.library.is_same(&other.library)
    {
        return Err(Unprepared::OtherVariables.into());
    }
    if options.literal {
        let why = "`literal` is the paper as printed, which has no fair runs";
        return Err(Error::input(why).with_help("a claim with `eventually` is always serial"));
    } else if !options.serial && with_variables.is_none() && !process.has_variables() {
        let why = "`eventually` is about serial transactions";
        return Err(Error::input(why).with_help("end the claim with `serial`"));
    }
    let claim = Fair { conditions, has_trigger: trigger.is_some() };
    let (answer, erring) = match claim.verdict(process, options) {
        Ok(Err(position)) => (Err(Stop::RangeError.into()), Some(conditions[position])),
        Ok(Ok(verdict)) => (Ok(verdict), None),
        Err(error) => (Err(error), with_variables),
    };
    let by_run = |Counting { process, options, .. }: &Counting| {
        Ok(claim.verdict(process, options)?.ok().filter(|verdict| !verdict.holds))
    };
    unless_range_error((process, erring), options, || answer, by_run)
}

/// The trigger and the response.
#[derive(Clone, Copy)]
struct Fair<'a> {
    conditions: [&'a term::Condition; 2],
    has_trigger: bool,
}

impl Fair<'_> {
    /// The verdict, or else the position of a condition that makes a range error.
    fn verdict(
        self,
        process: &Process,
        options: &ProcessOptions,
    ) -> Result<Result<PropertyVerdict, usize>, Error> {
        let predicates = self.conditions.map(|condition| &condition.predicate);
        let errs = self.conditions.map(|condition| {
            let source = condition.source.as_deref();
            match process.program.variables.as_ref().and_then(|variables| variables.caught) {
                Some(_) => Some(erring(&process.program, source)),
                None => source?.range_error.clone(),
            }
        });
        let all = term::Condition {
            predicate: Predicate::All(
                predicates.into_iter().chain(errs.iter().flatten()).cloned().collect(),
            ),
            source: self.conditions.iter().find_map(|condition| condition.source.clone()),
        };
        on_deep_stack(|| {
            let mut counted = with_counted_names(process, &all, &options.limits)?;
            counted.program.is_serial = true;
            let CountedProcess { program, with_reader, origins, .. } = &counted;
            let claim = Response {
                process: &counted,
                conditions: predicates,
                erring: errs.each_ref().map(Option::as_ref),
            };
            let setting = options.setting(program);
            // That search takes no step at once, so threads can pile up before any step.
            let searched = Setting { explorer: Explorer::Stepwise, ..setting };
            let explain = |stop| explained(stop, &searched, &[*with_reader], origins);
            let (grounds, triggered) = match decide_response(&setting, &claim).map_err(explain)? {
                Fairness::Errs(position) => return Ok(Err(position)),
                Fairness::Holds { states, is_triggered } => {
                    let triggered =
                        if is_triggered { Triggered::Somewhere } else { Triggered::Nowhere };
                    (Grounds::Explored { states }, triggered)
                }
                Fairness::Fails(lasso) => {
                    self.confirm(&lasso, program, &options.limits)?;
                    let run =
                        CountedRun::of_lasso(lasso, program, &all.predicate, &options.limits)?;
                    (Grounds::Run(run), Triggered::Somewhere)
                }
            };
            Ok(Ok(PropertyVerdict {
                holds: matches!(grounds, Grounds::Explored { .. }),
                grounds,
                modality: Modality::AlwaysEventually,
                triggered: self.has_trigger.then_some(triggered),
                written: AsWritten::of(&process.program),
            }))
        })?
    }

    /// Has the interpreter confirm the trigger where it is said to be, and no response from there.
    fn confirm(self, lasso: &Lasso, program: &Program, limits: &Limits) -> Result<(), Stop> {
        let ([trigger, response], counts) = (self.conditions, &lasso.witness.counts[lasso.due..]);
        let unanswered = counts.iter().map(|counts| (response, counts, false));
        for (condition, counts, value) in unanswered.chain([(trigger, &counts[0], true)]) {
            if let Some(source) = &condition.source
                && evaluate(source, program, counts, limits)?.ok() != Some(value)
            {
                return Err(Stop::Internal("a condition does not evaluate as it was translated"));
            }
        }
        Ok(())
    }
}
