//! `kleene lang`.

mod args;
mod operands;
mod overlaps;
mod show;
mod slips;

use std::process::ExitCode;

pub use args::command;
use clap::ArgMatches;
use kleene::lang::{Classes, Content, Form, Halt, Run, TwoWay};

use self::operands::{Operands, content, transducer};
use crate::answer::{Answer, quoted, shown, text, word};
use crate::command::{Source, Trouble};
use crate::diagnostic;
use crate::json::Json;

pub fn run(args: &ArgMatches) -> Result<ExitCode, Trouble> {
    let (name, args) = args.subcommand().expect("clap has asked for one");
    let mut question = Question { operands: Operands::new(args)?, args, answer: Answer::open()? };
    let is_yes = match name {
        "equal" | "subset" | "overlap" => question.compare(name)?,
        "accepts" | "run" => question.accepts(name == "run")?,
        "overlaps" => {
            let source = Source::read(text(args, "RULES").trim_start_matches('@').as_ref())?;
            overlaps::report(&question.operands.reader, &source, &mut question.answer)?
        }
        "pump" => question.pump()?,
        "examples" => question.examples()?,
        "info" => question.info().map(|()| true)?,
        "classes" => question.classes().map(|()| true)?,
        "show" | "convert" => {
            show::show(&question.operands, name == "convert", &mut question.answer)
                .map(|()| true)?
        }
        _ => question.operate(name).map(|()| true)?,
    };
    question.answer.finish(is_yes)
}

struct Question<'a> {
    operands: Operands<'a>,
    args: &'a ArgMatches,
    answer: Answer,
}

impl Question<'_> {
    fn compare(&mut self, relation: &str) -> Result<bool, Trouble> {
        let (a, b) = (self.operands.language("A")?, self.operands.language("B")?);
        let witness = match relation {
            "equal" => a.word_in_just_one(&b),
            "subset" => a.word_not_in(&b),
            _ => a.word_in_both(&b),
        }?;
        self.answer.line(match (relation, &witness) {
            ("overlap", None) => "disjoint".into(),
            ("overlap", Some(word)) => format!("overlap: {} is in both", quoted(word)),
            (_, None) => relation.into(),
            ("equal", Some(word)) => format!(
                "differ: {} is only in {}",
                quoted(word),
                if a.accepts(word) { "A" } else { "B" }
            ),
            (_, Some(word)) => format!("not a subset: {} is only in A", quoted(word)),
        })?;
        Ok(witness.is_some() == (relation == "overlap"))
    }

    fn accepts(&mut self, may_transduce: bool) -> Result<bool, Trouble> {
        let operand =
            if may_transduce { self.operands.machine("A") } else { self.operands.get("A") }?;
        let (typed, traces) = (text(self.args, "WORD"), self.args.get_flag("trace"));
        let has_tree = !may_transduce && self.args.get_flag("tree");
        match content(&operand)? {
            Some(Content::TwoWay) if has_tree => {
                return Err(Trouble::new(
                    "a two-way machine has one computation, which --trace shows",
                ));
            }
            Some(Content::TwoWay) => return self.run_two_way(&operand.source, typed, traces),
            Some(Content::Transducer) if may_transduce => {
                let machine = transducer(&operand)?;
                let word = word(typed, |it| machine.run(it).is_ok());
                if traces {
                    self.trace(word, machine.trace(word).into_iter().map(str::to_owned))?;
                }
                return self.answer.line(machine.run(word)?).map(|()| true);
            }
            _ => {}
        }
        let language = self.operands.language_of(&operand)?;
        let word = word(typed, |it| language.accepts(it));
        if has_tree {
            let automaton =
                language.automaton(if operand.is_file { Form::Enfa } else { Form::Nfa })?;
            let (tree, format) =
                (automaton.computations(word)?, self.args.get_one::<String>("format"));
            if self.answer.picture(format.map_or("text", String::as_str), || tree.diagram())? {
                return Ok(language.accepts(word));
            }
            self.answer.write(tree)?;
        } else if traces {
            let automaton =
                language.automaton(if operand.is_file { Form::Enfa } else { Form::Minimal })?;
            let set = |states: Vec<String>| {
                if states.len() == 1 {
                    states.concat()
                } else {
                    format!("{{{}}}", states.join(","))
                }
            };
            self.trace(word, automaton.trace(word).into_iter().map(set))?;
        }
        let accepts = language.accepts(word);
        self.answer.line(if accepts { "accepted" } else { "rejected" }).map(|()| accepts)
    }

    fn trace(&mut self, word: &str, states: impl Iterator<Item = String>) -> Result<(), Trouble> {
        let symbols =
            ["start".into()].into_iter().chain(word.chars().map(|c| shown(&c.to_string())));
        symbols
            .zip(states)
            .try_for_each(|(symbol, state)| self.answer.line(format!("{symbol}\t{state}")))
    }

    fn run_two_way(&mut self, source: &Source, typed: &str, traces: bool) -> Result<bool, Trouble> {
        let machine = TwoWay::new(&source.text).map_err(|error| source.fault(error))?;
        let word = word(typed, |it| machine.run(it).halt == Halt::Accepted);
        let Run { halt, way, .. } = machine.run(word);
        for (state, place) in way.into_iter().filter(|_| traces) {
            let (before, after) =
                word.split_at(word.char_indices().nth(place).map_or(word.len(), |(at, _)| at));
            let [before, after] =
                [before, after].map(|part| kleene::internal::escaped(part.as_bytes()));
            self.answer.line(format!("{before}[{state}]{after}"))?;
        }
        self.answer.line(match halt {
            Halt::Accepted => "accepted",
            Halt::FellOff => "rejected: the head leaves the left end",
            Halt::Stuck => "rejected: there is no move",
            Halt::Looped => "rejected: the machine loops",
            _ => "rejected",
        })?;
        Ok(halt == Halt::Accepted)
    }

    fn pump(&mut self) -> Result<bool, Trouble> {
        let language = self.operands.language("A")?;
        let word = word(text(self.args, "WORD"), |it| language.accepts(it));
        let split = language.pump(word)?;
        self.answer.line(match split.map(|parts| parts.map(quoted)) {
            Some([x, y, z]) => format!("x = {x}, y = {y}, z = {z}"),
            None if language.accepts(word) => {
                format!("no state repeats; the pumping length is {}", language.pumping_length()?)
            }
            None => format!("{} is not in the language", quoted(word)),
        })?;
        Ok(split.is_some())
    }

    fn examples(&mut self) -> Result<bool, Trouble> {
        let (language, count) =
            (self.operands.language("A")?, *self.args.get_one("count").expect("it has a default"));
        match self
            .args
            .get_one("seed")
            .copied()
            .or_else(|| self.args.get_flag("random").then(|| fastrand::u64(..)))
        {
            Some(seed) => language
                .random_words(seed)?
                .take(count)
                .try_for_each(|word| self.answer.line(shown(&word))),
            None => {
                language.words()?.take(count).try_for_each(|word| self.answer.line(shown(&word?)))
            }
        }?;
        let has_words = language.shortest()?.is_some();
        if !has_words {
            diagnostic::report("kleene", &[b"the language is empty"]);
        }
        Ok(has_words)
    }

    fn info(&mut self) -> Result<(), Trouble> {
        let language = self.operands.language("A")?;
        let (states, pumping) = (language.min_states()?, language.pumping_length()?);
        let (count, shortest) = (language.count()?, language.shortest()?);
        let (empty, finite) = (shortest.is_none(), count.is_finite());
        if !self.args.get_flag("json") {
            let shortest = shortest.map_or("none".into(), |word| quoted(&word));
            return self.answer.write(format!(
                "minimal states: {states}\n\
                 words:          {count}\n\
                 shortest:       {shortest}\n\
                 pumping length: {pumping}\n"
            ));
        }
        let mut word = b"null".to_vec();
        if let Some(shortest) = shortest {
            word.clear();
            Json(&mut word).string(&shortest);
        }
        let count = if finite { count.to_string() } else { "null".into() };
        let word = String::from_utf8_lossy(&word);
        self.answer.line(format!(
            "{{\"min_states\":{states},\"empty\":{empty},\"finite\":{finite},\"count\":{count},\
             \"shortest\":{word},\"pumping_length\":{pumping}}}"
        ))
    }

    fn classes(&mut self) -> Result<(), Trouble> {
        let Classes { words, suffixes, accepted, .. } = self.operands.language("A")?.classes()?;
        let heads: Vec<String> =
            suffixes.iter().map(|suffix| format!("+{}", shown(suffix))).collect();
        self.answer.line(format!("class\tword\t{}", heads.join("\t")))?;
        words.iter().enumerate().try_for_each(|(class, word)| {
            let marks: Vec<&str> =
                accepted.iter().map(|results| if results[class] { "yes" } else { "no" }).collect();
            self.answer.line(format!("q{class}\t{}\t{}", shown(word), marks.join("\t")))
        })
    }

    fn operate(&mut self, operation: &str) -> Result<(), Trouble> {
        let operands = &self.operands;
        let (a, b) = (operands.language("A")?, || operands.language("B"));
        let result = match operation {
            "union" => a.union(&b()?)?,
            "intersect" => a.intersection(&b()?)?,
            "minus" => a.minus(&b()?)?,
            "complement" => a.complement()?,
            "concat" => a.concat(&b()?),
            "star" => a.star(),
            "reverse" => a.reverse(),
            "quotient" => a.quotient(&b()?)?,
            "preimage" => a.preimage(&operands.images()?)?,
            _ => {
                let mut images = Vec::new();
                for (symbol, typed) in operands.images()? {
                    let operand = operands.read(&format!("the image of {symbol}"), typed)?;
                    images.push((symbol, operands.language_of(&operand)?));
                }
                a.substitute(&images)?
            }
        };
        show::print(&result, Form::Minimal, text(self.args, "format"), &mut self.answer)
    }
}
