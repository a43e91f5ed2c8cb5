//! Every way to get the matches of some patterns, behind one interface.

use kleene::internal::*;

pub type Found = (u32, usize, usize);

pub fn parse(patterns: &[&str], rule: MatchRule) -> Patterns {
    Patterns { rule, ..Patterns::parse(patterns, ParseOptions::default()).unwrap() }
}

pub fn program(patterns: Patterns) -> Program {
    Program::new(patterns, Framing::WHOLE, usize::MAX).unwrap()
}

/// Lists matches as the regex crate does, given a search for the first from an offset.
pub fn listing(len: usize, mut find: impl FnMut(usize) -> Option<Found>) -> Vec<Found> {
    let (mut all, mut at) = (Vec::<Found>::new(), 0);
    while let Some((pattern, start, end)) = (at <= len).then(|| find(at)).flatten() {
        at = end + usize::from(start == end);
        if start < end || all.last().is_none_or(|last| last.2 != end) {
            all.push((pattern, start, end));
        }
    }
    all
}

/// The name of each engine, and the matches that it lists.
pub fn listings(program: &Program, text: &[u8]) -> Vec<(&'static str, Vec<Found>)> {
    let (nfa, rule) = (program.automaton(Direction::Forward).nfa(), program.patterns().rule);
    let from = |at| Input::new(text, at..text.len());
    let tuple = |found: Match| (found.pattern, found.start, found.end);
    let by_finder = |cache_limit, skips| {
        let (mut finder, mut listing) =
            (Finder::new(cache_limit).with_skips(skips), Listing::new(0));
        std::iter::from_fn(|| finder.next(program, from(0), &mut listing)).map(tuple).collect()
    };
    let from_behind = |cache_limit| {
        let mut finder = Finder::new(cache_limit);
        let mut listing = finder.listing_from_behind(program, from(0));
        std::iter::from_fn(|| finder.next(program, from(0), &mut listing)).map(tuple).collect()
    };
    let (mut simulation, mut previous) = (Simulation::default(), None);
    let plain =
        listing(text.len(), |at| simulation.find(nfa, Framing::WHOLE, rule, from(at)).map(tuple));
    let with_doomed = listing(text.len(), |at| {
        previous = simulation.find_next(nfa, Framing::WHOLE, rule, from(at), previous);
        previous.map(tuple)
    });
    vec![
        ("simulation", plain),
        ("simulation with doomed threads", with_doomed),
        ("lazy DFA", by_finder(1 << 20, None)),
        ("lazy DFA with skips", by_finder(1 << 20, Kernel::best().skips())),
        ("lazy DFA with a small cache", by_finder(3000, Kernel::best().skips())),
        ("lazy DFA with no cache", by_finder(0, None)),
        ("lazy DFA from behind", from_behind(1 << 20)),
        ("lazy DFA from behind with a small cache", from_behind(3000)),
    ]
}

pub fn forcing(plan: fn(&Task<'_>) -> Option<Plan>) -> Tuning {
    Tuning {
        forced: Some(Forced {
            plan,
            index: false,
            check: None,
            product: false,
            from_behind: false,
        }),
        ..Tuning::default()
    }
}

fn from_behind(tuning: Tuning) -> Tuning {
    Tuning { forced: tuning.forced.map(|it| Forced { from_behind: true, ..it }), ..tuning }
}

fn filter(task: &Task<'_>, rank: usize, verify: Verify) -> Option<Plan> {
    Some(Plan::Filter(task.filter(&Sample::of(task.text), rank)?, verify))
}

/// Even one pattern runs as a long list does.
pub fn as_list(check: Option<Check>) -> Tuning {
    let plan = |task: &Task<'_>| {
        let rules = || Plan::Rules(task.part.rules().clone());
        Some(task.part.index.clone().map_or_else(rules, Plan::Index))
    };
    let forced = Forced { plan, index: true, check, product: false, from_behind: false };
    Tuning { forced: Some(forced), ..Tuning::default() }
}

/// Each plan alone, on each kernel that it can run on, then the lazy DFA, then the planner's mix.
pub fn tunings() -> Vec<Tuning> {
    let table = Forced {
        plan: |task| task.table().map(Plan::Table),
        index: false,
        check: None,
        product: true,
        from_behind: false,
    };
    let (plain, lazy_table) = (forcing(|_| None), forcing(|_| Some(Plan::LazyTable)));
    let by_kernel = Kernel::available().into_iter().flat_map(|kernel| {
        [
            Tuning { kernel, ..forcing(|task| filter(task, 0, Verify::Window)) },
            Tuning { kernel, forced: Some(table), ..plain },
            Tuning { kernel, ..as_list(Some(Check::Markers)) },
            Tuning { kernel, ..forcing(|task| task.bits(&Sample::of(task.text)).map(Plan::Bits)) },
        ]
    });
    let others = [
        forcing(|task| filter(task, 0, Verify::Outward)),
        forcing(|task| filter(task, 2, Verify::Outward)),
        Tuning { cache_limit: 0, ..forcing(|task| filter(task, 0, Verify::Outward)) },
        as_list(None),
        as_list(Some(Check::Dfa)),
        as_list(Some(Check::Windows)),
        Tuning { cache_limit: 6000, ..as_list(Some(Check::Groups)) },
        lazy_table,
        Tuning { cache_limit: 6000, ..lazy_table },
        from_behind(forcing(|task| filter(task, 0, Verify::Window))),
        from_behind(plain),
        Tuning { cache_limit: 3000, ..from_behind(plain) },
        plain,
        Tuning::default(),
    ];
    by_kernel.chain(others).collect()
}
