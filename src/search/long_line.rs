//! One line too long for one worker, searched on all of them.
//!
//! The line is cut into sections. A byte that no match contains is a safe cut. Failing that, matches
//! of bounded length let sections overlap by that length. Failing that too, each section is run through
//! the DFA from a guessed state, and run again if the section before it ends in another.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering};

use super::chunks::Chunk;
use super::config::Binary;
use super::driver::{CacheGuard, Driver, Workspace};
use super::emit::Emitter;
use super::outlet::Finished;
use super::output::Format;
use super::run::{COUNT_SLACK, OUTPUT_SLACK, Search};
use super::scanned::Run;
use crate::dfa::{HIT, MAYBE};
use crate::engine::Section;
use crate::kernel::Marks;
use crate::nfa::Side;
use crate::parallel::{Relay, Ticket};

/// This many bytes at the start of a line are taken as a sample of the rest.
const SAMPLED: usize = 64 << 10;
/// A section is searched in blocks of this size, each while the next is being fetched.
const BLOCK: usize = 256 << 10;

impl Driver {
    /// `range` in consecutive parts, with no regard for matches.
    fn parts(&self, range: Range<usize>) -> impl Iterator<Item = Range<usize>> + use<> {
        let size = self.config.chunk_size.min(2 * BLOCK);
        range.clone().step_by(size).map(move |start| start..range.end.min(start + size))
    }

    /// `range` in blocks that end at cuts. Where there is no cut near, the rest is one block.
    fn blocks<'t>(
        &'t self,
        text: &'t [u8],
        mut range: Range<usize>,
    ) -> impl Iterator<Item = Range<usize>> + 't {
        std::iter::from_fn(move || {
            let near =
                range.end.min(range.start + BLOCK)..range.end.min(range.start + BLOCK + BLOCK / 64);
            let cut = self.query.main().planner.reach.segment_end(text, near.clone());
            let end = if cut < near.end { cut + 1 } else { range.end };
            Some(std::mem::replace(&mut range.start, end)..end).filter(|block| !block.is_empty())
        })
    }

    fn sections<'t>(
        &'t self,
        line: &'t Chunk<'t>,
        most: usize,
    ) -> impl Iterator<Item = Section> + 't {
        let mut rest = line.range.clone();
        std::iter::from_fn(move || {
            let section = (!rest.is_empty()).then(|| {
                self.query.main().section(line.text, rest.clone(), self.config.chunk_size.min(most))
            })?;
            rest.start = section.own.end;
            Some(section)
        })
    }
}

impl<F: Format> Search<'_, F> {
    /// Searches the line that `rest` begins with. Returns the offset in its text of the next line.
    pub(super) fn long_line(&mut self, guard: &mut CacheGuard<'_>, rest: Chunk<'_>) -> usize {
        let (driver, framing) = (self.driver, self.driver.query.framing());
        guard.give_back();
        let end = self.find_end(&rest);
        let line = Chunk { range: rest.range.start..rest.range.end.min(end + 1), ..rest };
        let first_nul =
            Some(end).filter(|&end| framing.splits_at_nul() && line.text.get(end) == Some(&0));
        let is_withheld =
            self.carry.is_binary || (first_nul.is_some() && self.carry.binary != Binary::Split);
        let lists_spans = driver.lists_spans_alone() && !is_withheld;
        let is_selected = match lists_spans {
            _ if self.outlet.is_closed => false,
            true => self.list_spans(&line),
            false => self.is_match(&line) != driver.config.invert,
        };
        if self.outlet.is_closed {
            return line.range.end;
        }

        self.evidence.add(&driver.config, &line, is_selected != driver.config.invert);
        let Workspace { cache, scanned, spans, .. } = guard.space();
        scanned.clear();
        (scanned.selected, scanned.lines, scanned.first_nul) = (is_selected.into(), 1, first_nul);
        if is_selected && !lists_spans {
            scanned.runs.push(Run { range: line.range.clone(), line: 0 });
        }
        driver.find_selected_nul(line.text, scanned);
        let lead = self.carry.advance(driver, &line, scanned);
        let mut finished = Finished::at(line.offset(line.range.end));
        let mut emitter = Emitter {
            driver,
            cache,
            spans,
            labels: (&[], &[]),
            format: self.format,
            batch: &mut finished.batch,
            overflow: (usize::MAX, &mut |_| {}),
        };
        finished.error = emitter.emit(&line, scanned, lead).err().map(Into::into);
        self.outlet.pass(&mut finished);
        line.range.end
    }

    /// Runs `test` on the jobs, each with the offset that it reaches, and returns the first answer.
    fn first_answer<W, J, T: Send>(
        &mut self,
        new_worker: impl Fn() -> W + Sync,
        mut jobs: impl Iterator<Item = (J, u64)> + Send,
        test: impl Fn(&mut W, J, u64) -> Option<T> + Sync,
    ) -> Option<T> {
        let (mut answer, mapping) = (None, self.outlet.mapping);
        self.driver.workers.run(
            COUNT_SLACK,
            new_worker,
            |_, _| jobs.next(),
            |worker, (job, end), ticket, result: &mut (Option<T>, u64)| {
                mapping.inspect(|(mapping, _)| mapping.release());
                *result = (test(worker, job, ticket.number), end);
                0
            },
            |(found, end)| {
                answer = found.take();
                self.outlet.pass(&mut Finished::at(*end)) && answer.is_none()
            },
        );
        answer
    }

    /// The offset of the first terminator in `rest`, or its end.
    fn find_end(&mut self, rest: &Chunk<'_>) -> usize {
        let framing = self.driver.query.framing();
        let parts =
            self.driver.parts(rest.range.clone()).map(|part| (part.clone(), rest.offset(part.end)));
        let end_in = |(): &mut (), part: Range<usize>, _| {
            Some(framing.line_end(rest.text, part.clone())).filter(|&end| end < part.end)
        };
        self.first_answer(|| (), parts, end_in).unwrap_or(rest.range.end)
    }

    fn is_match(&mut self, line: &Chunk<'_>) -> bool {
        let (driver, Range { start, end }) = (self.driver, line.range.clone());
        let near = end.min(start + SAMPLED.min(driver.config.chunk_size.saturating_mul(16)));
        let has_no_cuts = !driver.query.main().is_bounded()
            && driver.query.main().planner.reach.segment_end(line.text, start..near) == near;
        if has_no_cuts && let Some(matches) = self.is_match_by_guessing(line) {
            return matches;
        }
        let sections = driver
            .sections(line, usize::MAX)
            .map(|section| (section.own.start..section.seen_to, line.offset(section.own.end)));
        let test = |guard: &mut CacheGuard<'_>, range, _| {
            let (matcher, cache) = (driver.query.main(), guard.space().cache.main());
            driver.blocks(line.text, range).find_map(|block| {
                match matcher.is_match(cache, line.text, block) {
                    Ok(matches) => matches.then_some(Ok(())),
                    Err(undecided) => Some(Err(undecided.into())),
                }
            })
        };
        let answer = self.first_answer(|| driver.guard(), sections, test).transpose();
        answer
            .map_err(|error| {
                self.outlet.pass(&mut Finished { error: Some(error), ..Finished::default() })
            })
            .is_ok_and(|found| found.is_some())
    }

    /// Runs a table over all sections of the line at once, each from a guessed state. Returns
    /// `None` if no table fits, or if the line has bytes outside the table's alphabet.
    fn is_match_by_guessing(&mut self, line: &Chunk<'_>) -> Option<bool> {
        const RUN_UP: usize = 1 << 10;
        let (text, Range { start, end }) = (line.text, line.range.clone());
        let table =
            self.driver.query.main().planner.line_table(&text[start..end.min(start + SAMPLED)])?;
        let (latest, relay) =
            (AtomicU32::new(table.start(Side::Edge)), Relay::new(table.start(Side::Edge)));
        let parts = self.driver.parts(start..end).map(|part| (part.clone(), line.offset(part.end)));
        let is_terminated = self.driver.query.framing().is_terminator(text[end - 1]);
        let tag = self.first_answer(Marks::default, parts, |marks, part: Range<usize>, number| {
            let turn = relay.turn(number);
            // A DFA state holds lasting facts, such as "`a` was seen" for `a.*b`, and passing ones,
            // such as the last few bytes. So guess a section's start state by taking the latest
            // state that is known to be right, and running it over the bytes just before the
            // section.
            let run_up = &text[part.start.saturating_sub(RUN_UP).max(start)..part.start];
            let guess = table.scan(run_up, latest.load(Ordering::Relaxed), marks);
            let exit = table.scan(&text[part.clone()], guess, marks);
            let state = turn.take(|state| {
                *state = if *state == guess {
                    exit
                } else {
                    table.scan(&text[part.clone()], *state, marks)
                };
                latest.store(*state, Ordering::Relaxed);
                *state
            });
            if part.end < end {
                return table.has_matched(state).then_some(HIT);
            }
            let mut tag = if is_terminated { 0 } else { table.tag_at_end(state) };
            marks.for_each(|_, is_hit| tag = if is_hit { HIT } else { MAYBE });
            Some(tag)
        });
        (tag != Some(MAYBE)).then_some(tag == Some(HIT))
    }

    /// Delivers the matches of a line, and says whether there were any.
    fn list_spans(&mut self, line: &Chunk<'_>) -> bool {
        let (driver, format, number) = (self.driver, self.format, self.carry.lines + 1);
        // A section can have a match for each byte.
        let size = driver.workers.memory().for_job() / size_of::<Run>();
        let (mut sections, mapping) = (driver.sections(line, size), self.outlet.mapping);
        // The offset at which the latest match ended.
        let relay = Relay::new(line.range.start);
        let work = |guard: &mut CacheGuard<'_>,
                    section: Section,
                    ticket: &Ticket<'_, Finished<F::Batch>>,
                    finished: &mut Finished<F::Batch>| {
            let turn = relay.turn(ticket.number);
            mapping.inspect(|(mapping, _)| mapping.release());
            let Workspace { cache, scanned, spans, .. } = guard.space();
            let mut list = |from: usize, runs: &mut Vec<Run>| {
                runs.clear();
                for block in driver.blocks(line.text, from..section.seen_to) {
                    let listed =
                        driver.query.main().spans(cache.main(), line.text, block, |range| {
                            let is_own = range.start < section.own.end;
                            runs.extend(is_own.then_some(Run { range, line: 0 }));
                            is_own
                        });
                    listed.expect("spans are not listed alone for PCRE2");
                }
            };
            list(section.own.start, &mut scanned.runs);
            turn.take(|latest| {
                if *latest >= section.own.end {
                    scanned.runs.clear();
                } else if scanned.runs.first().is_some_and(|first| first.range.start < *latest) {
                    list(*latest, &mut scanned.runs);
                }
                *latest = scanned.runs.last().map_or(*latest, |last| last.range.end);
            });
            finished.end = line.offset(section.seen_to);
            Emitter {
                driver,
                cache,
                spans,
                labels: (&[], &[]),
                format,
                batch: &mut finished.batch,
                overflow: (ticket.room, &mut |batch| {
                    Finished::deliver_part(ticket, batch, line.offset(section.seen_to))
                }),
            }
            .matches(line, &scanned.runs, number);
            F::size(&finished.batch)
        };
        let deliver = |finished: &mut Finished<F::Batch>| self.outlet.pass(finished);
        driver.workers.run(
            OUTPUT_SLACK,
            || driver.guard(),
            |_, _| sections.next(),
            |guard, section, ticket, finished| work(guard, section, ticket, finished),
            deliver,
        );
        relay.into_inner() > line.range.start
    }
}
