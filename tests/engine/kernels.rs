//! Each kernel against a plain loop, on random tables and on texts that end at an unreadable page.

use fastrand::Rng;
use kleene::internal::*;
use mmap_rs::{MmapMut, MmapNone, MmapOptions};

use crate::random;

/// Memory with a page on either side that faults when it is read.
struct Fenced {
    open: MmapMut,
    _fences: [MmapNone; 2],
}

impl Fenced {
    fn new() -> Self {
        let (page, size) = (MmapOptions::page_size(), 128 << 10);
        let mut open = MmapOptions::new(size + 2 * page).unwrap().map_mut().unwrap();
        let fences = [open.split_off(page + size).unwrap(), open.split_to(page).unwrap()];
        Self {
            open,
            _fences: fences.map(|fence| fence.make_none().map_err(|(_, error)| error).unwrap()),
        }
    }

    /// Random bytes that touch one of the fences.
    fn text(&mut self, rng: &mut Rng) -> &[u8] {
        let most = random::pick(rng, &[70, 900, 9000, 100_000]);
        let (len, all) = (rng.usize(..most), self.open.as_mut_slice());
        let start = if rng.u32(..4) == 0 { 0 } else { all.len() - len };
        rng.fill(&mut all[start..start + len]);
        &all[start..start + len]
    }
}

/// Some tables forget their past quickly, and some are permutations, which never do.
fn random_table(rng: &mut Rng) -> SegmentTable {
    let (states, columns) = (
        random::pick(rng, &[2, 9, 30, 37, 64, 65, 100, 127, 128, 300]),
        random::pick(rng, &[1, 2, 4, 7, 20, 70]),
    );
    let forgetful = random::pick(rng, &[0, 1, columns]);
    let mut next = vec![0; states * columns];
    for column in 0..columns {
        let mut targets: Vec<u32> = (0..states as u32).collect();
        rng.shuffle(&mut targets);
        for (state, target) in targets.into_iter().enumerate() {
            next[state * columns + column] =
                if column < forgetful { rng.u32(..states as u32) } else { target };
        }
    }
    let tags: &[u32] = random::pick(rng, &[&[0, 0, 0, HIT, MAYBE][..], &[0, 0, HIT], &[0], &[HIT]]);
    let labels = (0..states).map(|_| random::pick(rng, tags)).collect();
    let table = Table { columns, next, labels, starts: vec![0; 8] };
    let classes = std::array::from_fn(|_| rng.u8(..columns as u8));
    SegmentTable { table, classes, at_end: vec![0; states], unminimized: (states, columns) }
}

#[test]
fn lanes_agree_with_a_single_walk() {
    let (mut memory, mut marks, mut used) = (Fenced::new(), Marks::default(), Vec::new());
    for seed in random::seeds(400) {
        let rng = &mut Rng::with_seed(seed);
        let (source, text) = (random_table(rng), memory.text(rng));
        let (mut state, mut expected) = (1, Vec::new());
        for (at, &byte) in text.iter().enumerate() {
            state = source.table.row(state)[usize::from(source.classes[usize::from(byte)])];
            let tag = source.table.labels[state as usize];
            expected.extend((tag != 0).then_some((at, tag == HIT)));
        }
        for kernel in Kernel::available() {
            let dense = Dense::new(source.clone(), kernel);
            used.push(dense.kernel());
            assert_eq!(dense.scan(text, 1, &mut marks), state, "seed {seed}, {kernel}");
            let mut found = Vec::new();
            marks.for_each(|at, is_hit| found.push((at, is_hit)));
            assert!(found == expected, "seed {seed}, {kernel}");
        }
    }
    assert!(Kernel::available().iter().all(|kernel| used.contains(kernel)));
}

#[test]
fn probes_miss_no_place() {
    let (mut memory, mut found) = (Fenced::new(), Vec::new());
    for seed in random::seeds(200) {
        let rng = &mut Rng::with_seed(seed);
        let high_bytes = random::pick(rng, &[0, 0xFF]);
        let probe = |_| Probe {
            distance: rng.usize(..40),
            buckets: std::array::from_fn(|byte| {
                rng.u8(..) & rng.u8(..) & if byte < 128 { 0xFF } else { high_bytes }
            }),
        };
        let probes: Vec<Probe> = (0..=seed as usize % MOST_PROBES).map(probe).collect();
        let text = memory.text(rng);
        let places = rng.usize(..=text.len().min(70))..text.len();
        for kernel in Kernel::available() {
            let probes = Probes::new(probes.clone(), kernel, rng.bool());
            found.clear();
            probes.find(text, places.clone(), &mut found);
            let passes = |at: &usize| probes.buckets_at(text, *at) != 0;
            assert!(
                found.iter().copied().filter(passes).eq(places.clone().filter(passes)),
                "seed {seed}, {kernel}"
            );
        }
    }
}

#[test]
fn probes_for_letters_let_a_rival_beyond_ascii_pass() {
    let rng = &mut Rng::with_seed(0);
    let text = Vec::from_iter((0..2000).map(|_| random::pick(rng, b"kKsS\xE2")));
    for (first, second) in [(&b"k"[..], &b"s"[..]), (b"kK", b"sS")] {
        // The first bucket is for the letters, and the second for the start of a Kelvin sign.
        let probe = |distance, letters: &[u8], rival: &[u8]| Probe {
            distance,
            buckets: std::array::from_fn(|byte| {
                let has = |bytes: &[u8]| u8::from(bytes.contains(&(byte as u8)));
                has(letters) | has(rival) << 1
            }),
        };
        for kernel in Kernel::available() {
            let both = vec![probe(0, first, b"\xE2"), probe(1, second, second)];
            let (probes, mut found) = (Probes::new(both, kernel, true), Vec::new());
            probes.find(&text, 0..text.len(), &mut found);
            let mut wanted = (0..text.len()).filter(|&at| probes.buckets_at(&text, at) != 0);
            assert!(wanted.all(|at| found.contains(&at)), "{kernel}");
        }
    }
}

#[test]
fn grams_are_found_at_every_sampled_place() {
    let (mut memory, mut found) = (Fenced::new(), Vec::new());
    for seed in random::seeds(200) {
        let rng = &mut Rng::with_seed(seed);
        let (text, stride, len) =
            (memory.text(rng), random::pick(rng, &[1, 2, 4]), rng.usize(4..=8));
        let hasher = GramHasher::new(len, rng.bool());
        let sampled = (0..(text.len() + 1).saturating_sub(len)).step_by(stride);
        let wanted: Vec<usize> =
            sampled.filter(|at| text.len() - at < 80 || rng.u32(..300) == 0).collect();
        let letters = wanted.iter().flat_map(|&at| &text[at..at + len]).copied().collect();
        for kernel in Kernel::available() {
            let mut grams = Grams::new(hasher, 100, letters, stride, kernel);
            wanted.iter().for_each(|&at| grams.insert(hasher.hash(&text[at..at + len])));
            found.clear();
            grams.find(text, 0..text.len(), &mut found);
            let found = found.iter().copied().filter(|at| wanted.binary_search(at).is_ok());
            assert!(found.eq(wanted.iter().copied()), "seed {seed}, {kernel}");
        }
    }
}

#[test]
fn surveys_count_terminators_and_see_a_nul() {
    let mut memory = Fenced::new();
    for seed in random::seeds(200) {
        let text = memory.text(&mut Rng::with_seed(seed));
        let expected = Survey {
            terminators: text.iter().filter(|&&byte| byte == b'\n').count(),
            has_nul: text.contains(&0),
        };
        for kernel in Kernel::available() {
            assert_eq!(kernel.survey(text, b'\n'), expected, "seed {seed}, {kernel}");
        }
    }
}

#[test]
fn a_skip_ends_at_the_first_byte_that_matters() {
    let mut memory = Fenced::new();
    for seed in random::seeds(200) {
        let rng = &mut Rng::with_seed(seed);
        let (text, mut set, outsider) = (memory.text(rng), AsciiSet::default(), rng.u8(..));
        (0..=255).filter(|&byte| byte != outsider).for_each(|byte| set.insert(byte));
        let ascii: Vec<u8> = text.iter().take(rng.usize(..70)).map(|byte| byte % 128).collect();
        for (text, kernel) in [text, &ascii]
            .into_iter()
            .flat_map(|text| Kernel::available().into_iter().map(move |kernel| (text, kernel)))
        {
            let (Some(skips), at) = (kernel.skips(), rng.usize(..=text.len())) else { continue };
            let run = text[at..].iter().take_while(|&&byte| byte.is_ascii() && byte != outsider);
            let expected = if text.len() < 16 { at } else { at + run.count() };
            assert_eq!((skips.members)(&set, text, at), expected, "seed {seed}, {kernel}");

            // One bucket, for `outsider` followed by any two bytes.
            let mut prefixes = Prefixes([[[1; 16]; 2]; 3]);
            let only = |half: u8| std::array::from_fn(|at| u8::from(at == usize::from(half)));
            prefixes.0[0] = [only(outsider % 16), only(outsider / 16)];
            let first = (at..).find(|&at| at + 2 >= text.len() || text[at] == outsider);
            let expected = first.filter(|_| text.len() >= 18).unwrap_or(at);
            assert_eq!((skips.to_prefix)(&prefixes, text, at), expected, "seed {seed}, {kernel}");
        }
    }
}

#[test]
fn a_trace_is_that_of_a_single_walk() {
    let (mut memory, mut trace) = (Fenced::new(), Vec::new());
    for seed in random::seeds(100) {
        let rng = &mut Rng::with_seed(seed);
        let (states, columns) = (random::pick(rng, &[1, 7, 300, 16_000]), rng.u8(1..9));
        let cell = |_| rng.u16(..states) | rng.u16(..) & !TARGET;
        let cells: Vec<u16> = (0..usize::from(states) * usize::from(columns)).map(cell).collect();
        let classes = std::array::from_fn(|_| rng.u8(..columns));
        let (tracer, text) = (Tracer::new(&cells, states.into(), &classes), memory.text(rng));
        let len = tracer.trace(text, 0, &mut trace);
        let step = |cell: &mut u16, &byte: &u8| {
            let column = usize::from(classes[usize::from(byte)]) * usize::from(states);
            *cell = cells[column + usize::from(*cell & TARGET)];
            Some(*cell)
        };
        let expected = text[..len].iter().scan(0, step);
        assert!(trace.iter().copied().skip(64).take(len).eq(expected), "seed {seed}");
    }
}

#[test]
fn the_sieve_finds_every_gram_on_every_kernel() {
    let mut memory = Fenced::new();
    for seed in random::seeds(200) {
        let rng = &mut Rng::with_seed(seed);
        let (text, stride) = (memory.text(rng), rng.usize(1..3));
        let text = &text[text.len().saturating_sub(random::pick(rng, &[3, 40, 700]))..];
        if text.is_empty() {
            continue;
        }
        let gram = |rng: &mut Rng| {
            let len = rng.usize(1..=text.len().min(4));
            &text[rng.usize(..=text.len() - len)..][..len]
        };
        let grams: Vec<_> = (0..random::pick(rng, &[1, 5, 80])).map(|_| gram(rng)).collect();
        let places = rng.usize(..=text.len() / 2)..text.len();
        for kernel in Kernel::available() {
            let mut alarms = Vec::new();
            GramSieve::new(grams.clone(), stride, kernel).find(text, places.clone(), &mut alarms);
            for (at, gram) in places.clone().flat_map(|at| grams.iter().map(move |it| (at, it))) {
                let is_sampled = gram.len() < 4 || (at - places.start) % stride == 0;
                let alarm = alarms.iter().find(|alarm| alarm.at() == at);
                let is_found = alarm
                    .is_some_and(|it| if gram.len() == 4 { it.is_long() } else { it.is_short() });
                assert!(
                    is_found || !is_sampled || !text[at..].starts_with(gram),
                    "seed {seed}, {kernel}"
                );
            }
        }
    }
}
