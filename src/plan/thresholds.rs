//! The numbers that decide between engines, each with its reason. Those within one automaton or filter
//! stand beside it.
//!
//! Costs are in processor cycles, rounded from profiles of the benchmarks. Only their ratios
//! matter. What a kernel takes for a byte depends on its instructions, so the kernels state that.

use crate::dfa::Budget;
use crate::kernel::Streams;

// What the engines spend.

/// Starting a lazy DFA: finding its start state, and a mispredicted branch where it stops.
pub const DFA_START: usize = 50;
/// One byte in a lazy DFA. Each step waits for the load of the step before.
pub const DFA_STEP: usize = 5;
/// Starting a filter on a range.
pub const FILTER_START: usize = 60;
/// Passing over an alarm in a line that is already decided.
pub const SKIPPED_ALARM: usize = 4;
/// Looking at an alarm, which is mostly one mispredicted branch.
pub const ALARM: usize = 20;
/// Comparing the text at an alarm with one piece.
pub const COMPARISON: usize = 8;
/// Finding one end of a line.
pub const LINE_END: usize = 25;
/// Listing a line whose ends are known from a bit stream.
pub const LISTED_LINE: usize = 12;
/// Sampling the input, and compiling a program over bit streams for it.
pub const BITS_SET_UP: f32 = 150_000.0;
/// One byte in a lazy table, whose rows are wider and colder than those of a minimal one.
pub const LAZY_TABLE_BYTE: f32 = 1.5 * Streams::COST;
/// One byte in the hashing pass of an index.
pub const INDEX_BYTE: f32 = 0.8;
/// One byte in any automaton for a long list, where most steps miss the cache.
pub const LONG_LIST_BYTE: f32 = 12.0;
/// Compiling the halves of a pattern, and building their first transitions.
pub const OUTWARD_SET_UP: f32 = 300_000.0;
/// The bytes that the halves of a pattern are hoped to read before one of them fails.
pub const OUTWARD_BYTES: usize = 6;
/// One byte of a line that is picked by one term of a query and copied for the next.
pub const PICKED_BYTE: f32 = 3.0;

// Short texts and small lists.

/// A text this short is about one line. A table has no room for its lanes in it, a DFA has read it
/// before a filter could be chosen, and a match in it probably starts at the front.
pub const SHORT: usize = 1 << 10;
/// The spans of fewer bytes of lines are listed by the DFA alone. These are mostly lines that are
/// known to match, so there is little to skip.
pub const FEW_LINES: usize = SHORT / 2;
/// Until a thread has seen this many bytes, a lazy table would be mostly missing transitions.
pub const LEAST_TABLE_VOLUME: u64 = 4 << 10;
/// A filter for more literals than this, or for shorter ones, is no quicker than the DFA on a line.
pub const MOST_LITERALS: usize = 32;
/// See [`MOST_LITERALS`].
pub const SHORTEST_LITERAL: usize = 3;
/// With this many of the ASCII bytes for cuts, a segment is about a word long.
pub const MANY_CUTS: usize = 32;
/// After so many more misses than matches, groups are looked for only in a match that is known.
pub const FEW_MISSES: u8 = 8;
/// A DFA reads this many bytes sooner than a way is found to skip them.
pub const NEAR: usize = 48;
/// Up to this many rules are told apart by one automaton. More would multiply its states.
pub const FEW_RULES: usize = 8;
/// An index reads a whole text to find the first match. In a longer one, skipping ahead wins.
pub const LONGEST_INDEXED_TEXT: usize = 256 << 10;

// Rule sets.

/// One byte in the sieve for triggers, with its share of false alarms.
pub const RULES_BYTE: f32 = 1.5;
/// Alarms are collected for this many bytes, and checked while those are in the nearest cache.
pub const SIEVE_BLOCK: usize = 8 << 10;
/// Looking up the triggers at an alarm.
pub const RULE_ALARM: usize = 35;
/// Starting a rule on markers.
pub const MARKER_START: usize = 50;
/// One step of a single marker, which is mostly a mispredicted branch.
pub const MARKER_STEP: usize = 20;
/// A rule that has failed so often is worth guarding.
pub const FAILURES_TO_GUARD: u64 = 16;
/// Guards that were dropped get another trial after this many times the failures.
pub const GUARD_RETRY: u64 = 64;
/// A guard is dropped once it has cost this much more than it has saved.
pub const GUARD_CREDIT: isize = 2_000;
/// A rule has at most this many clauses for guards, each of at most so many triggers.
pub const GUARDS: usize = 2;
/// See [`GUARDS`].
pub const GUARD_TRIGGERS: usize = 4;
/// So many stretches of the rule itself are tried as guards too.
pub const GUARD_STRETCHES: usize = 8;
/// The DFAs of this many rules fit the second-level cache. With each so many, a further one is taken to
/// cost as much again.
pub const CACHED_DFAS: usize = 24;
/// Compiling the DFA of a rule.
pub const RULE_DFA_SET_UP: usize = 300_000;
/// Building its states, for each byte or class in the rule.
pub const RULE_DFA_STATE: usize = 1_000;
/// Triggers are chosen by this many bytes of the input.
pub const RULE_SAMPLE: usize = 32 << 10;
/// Counting the grams of that sample.
pub const SCHEDULE_SET_UP: usize = 2_000_000;
/// Choosing and filing the triggers of one rule.
pub const SCHEDULED_RULE: usize = 8_000;
/// A rule that is woken once in so many bytes costs more than its share of a group's DFA.
pub const FREQUENT_TRIGGER: usize = 300;
/// So many of those cost less than a DFA that reads every byte.
pub const FEW_FREQUENT_RULES: usize = 3;
/// A group starts with at most this many rules, so that few halvings single out a bad one.
pub const LARGEST_GROUP: usize = 128;
/// One cycle in so many of a group's counts as wasted, since another sample may show rarer triggers.
pub const GROUP_WASTE: usize = 8;
/// The members of a group are judged after this many texts.
pub const GROUP_ROUND: usize = 256;
/// Reporting this many matches of a rule in each text costs more than running it alone.
pub const MOST_REPORTS: usize = 8;
/// A rule whose strings are shorter than this is searched with those that have none.
pub const SHORTEST_TRIGGER: usize = 2;
/// Plain text gets an index of its own if it outnumbers the other patterns by this factor.
pub const WORDS_PER_RULE: usize = 3;
/// The table for a list with this many bytes and classes leaves the nearest cache, and loses to triggers.
pub const LARGE_AUTOMATON: usize = 3_000;
/// Once the matching lines hold one byte in so many, their rules are best found in the same pass.
pub const DENSE_LINES: usize = 8;
/// If that pass takes more cycles than this for a byte, other engines get a try at sparse lines.
pub const COSTLY_LABELS: usize = 12;
/// The matches of several rules are merged from a search for each, until those have read the text this
/// often. Then one automaton lists them.
pub const MERGED_READINGS: usize = 4;
/// In a long text, a rule first runs on so many bytes before its trigger and after it.
pub const NEAR_TRIGGER: [usize; 2] = [80, 175];
/// So many rules are tried before all others, and they are chosen anew after so many texts.
pub const MOST_LEADERS: usize = 4;
/// See [`MOST_LEADERS`].
pub const LEADER_ROUND: usize = 256;
/// Leaders are strong if they decide one text in so many.
pub const STRONG_LEADERS: usize = 3;

// Ranking the engines.

/// An estimate counts as much as a measurement over this many bytes.
pub const ESTIMATE_WEIGHT: f32 = 32_000.0;
/// Measurements fade over about this many bytes, so that the ranking follows the input.
pub const MEMORY: f32 = 256_000.0;
/// An engine runs until it costs this much more than the next best, so that equals do not swap.
pub const LEEWAY: f32 = 1.25;
/// What an engine may lose on top of that, so that one crowded line does not stop it.
pub const GRACE: f32 = 40_000.0;
/// The input is sampled anew when the engines have spent this much above the best conceivable.
/// The wait doubles each time up to the second figure, which holds sampling to about 2% of a search.
pub const PATIENCE: [f32; 2] = [1e6, 16e6];
/// Choosing a filter takes longer with more strips, so patience grows from this many on.
pub const FEW_STRIPS: usize = 4;
/// A filter's alarms are collected for this many bytes, and checked while those are in the nearest cache.
pub const FILTER_BLOCK: usize = 16 << 10;
/// The lazy table runs on this many bytes at a time. What it learns from one slice speeds up the
/// next, and between slices it can hand back to the planner.
pub const TABLE_SLICE: usize = 32 << 10;
/// A tagged DFA that has given up is tried again after so many searches.
pub const TAGGED_REST: usize = 100;
/// Once one part of the patterns has left only one byte in so many, the next reads just those lines.
pub const FEW_LEFT: usize = 8;

// Timing the engines.

/// Bringing a byte from memory, which every engine has to wait for.
pub const READING: f32 = 0.4;
/// The first so many bytes are not timed. Caches are cold, and a short input has little to gain.
pub const UNTIMED_VOLUME: u64 = 512 << 10;
/// A run over fewer bytes is too short to time.
pub const SHORTEST_TIMED: usize = 24 << 10;
/// An engine that has not been timed is hoped to take this share of the best pace so far.
pub const HOPED_PACE: f32 = 0.7;
/// One run raises a pace by this factor at most.
pub const STEEPEST_RISE: f32 = 1.4;
/// What is left of a pace when the input is sampled anew.
pub const FADING_PACE: f32 = 0.97;

// Bit streams.

/// A block of this many bytes, from the cache line that it starts in, has streams of 1.5 KiB. It fits
/// the first-level cache with them.
pub const BIT_BLOCK: usize = (12 << 10) - 64;
/// A longer line is left to the DFA, which bounds the memory for streams.
pub const LONGEST_BIT_BLOCK: usize = 1 << 20;

// Building tables.

/// A step of building a table takes about 30 cycles, and the table must repay that three times.
pub const CYCLES_PER_BUILD_STEP: f32 = 96.0;
/// Fewer steps than this build nothing useful.
pub const LEAST_BUILD_STEPS: u64 = 4_000;
/// A table that failed is tried again with this many times the steps, so failures waste little.
pub const RETRY_FACTOR: u64 = 4;
/// A table that takes more than this is seldom small enough to beat the lazy one.
pub const LARGEST_BUDGET: Budget = Budget { bytes: 4 << 20, work: 1_500_000 };
/// A table covers a script if this share of the sampled bytes begin its characters.
pub const COMMON_SCRIPT: f32 = 1e-3;
/// The most tables for one set of patterns, however often the input changes its script.
pub const MOST_ALPHABETS: usize = 8;
/// While a query runs as a product, one block in so many measures its terms instead.
pub const MEASURE_EVERY: usize = 64;

// Listing the matches of a whole text.

/// The first block is small, so that an early match costs little. Each next is four times larger.
pub const FIRST_BLOCK: usize = 2 * SHORT;
/// A block of this size still fits the second-level cache.
pub const LARGEST_BLOCK: usize = 256 << 10;
/// A cut is looked for this far beyond the size of a block.
pub const FARTHEST_CUT: usize = 16 << 10;
/// How far to look for a cut before settling for an overlap, and the longest overlap.
pub const LONGEST_OVERLAP: usize = 64 << 10;
/// While a literal is this far from the last, hopping between them beats searching blocks.
pub const LONG_HOP: usize = 1 << 10;
/// With a match in every so many bytes, there is too little between them to be worth skipping.
pub const CROWDED: usize = 24;
/// A small pattern whose forward DFA has built this many transitions has a state for each way that
/// its attempts overlap. Those leave the cache, and the reverse DFA may have far fewer.
pub const BLOWN_UP: u64 = 10_000;
/// A longer window is not read from behind, so that its starts take about 1 MiB at most.
pub const LONGEST_FROM_BEHIND: usize = 128 << 10;

// Memory.

/// Enough for the lazy DFA of almost any pattern that has a usable one.
pub const DEFAULT_CACHE_LIMIT: usize = 32 << 20;
/// A group of rules whose DFA needs more than this is split, and a single rule returns to markers.
pub const RULE_CACHE_LIMIT: usize = 4 << 20;
/// What the DFA of a rule or a group is taken to need before it has any state.
pub const RULE_AUTOMATON_BYTES: usize = 16 << 10;
/// Small enough that the halves of many pieces can each have a lazy DFA.
pub const LONE_CACHE_LIMIT: usize = 256 << 10;

/// A stand-in is searched from where the look-behinds could begin. Beyond this it is not asked.
pub const FARTHEST_LOOK_BEHIND: usize = 256;

/// A stream with look-around reads what is undecided again with each piece. Each new byte pays for so
/// many of those, and what is not spent is saved up to the second number.
pub const STREAM_READINGS: usize = 64;
pub const STREAM_CREDIT: usize = 1 << 20;

/// The fast engines read this far past a part of a text, so that most matches which start in it end in view.
pub const PAST_PART: usize = 2 << 10;
/// The DFA alone follows an unfinished match this far past it, unless the text may go on.
pub const FAR_PAST_PART: usize = 1 << 20;
