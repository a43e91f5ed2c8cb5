//! Once the caches are warm, a line costs no allocation.

use kleene::{Regex, RegexSet};

#[test]
fn searching_a_line_allocates_nothing() {
    let regex = Regex::new(r"(\w+)=(.*) took").unwrap();
    let mut locations = regex.capture_locations();
    let mut search = || {
        for line in ["user7=zoë took 5ms", "nothing to see here"] {
            let found = [
                regex.is_match(line),
                regex.find_iter(line).count() == 1,
                regex.captures_read(&mut locations, line).is_some(),
            ];
            assert!(found == [line.contains('='); 3]);
        }
    };
    (0..100).for_each(|_| search());
    assert_eq!(allocation_counter::measure(|| (0..1000).for_each(|_| search())).count_total, 0);
}

#[test]
fn a_set_allocates_nothing_for_a_few_matches() {
    let set = RegexSet::new((0..100).map(|n| format!(r"user{n}=\d"))).unwrap();
    let search = || {
        for line in ["user7=zoë took 5ms", "nothing to see here"] {
            assert!(!set.matches(line).matched_any());
            assert!(set.matches("user7=1 user8=2").iter().eq([7, 8]));
        }
    };
    // A set rearranges itself at longer and longer intervals.
    (0..10_000).for_each(|_| search());
    assert_eq!(allocation_counter::measure(|| (0..1000).for_each(|_| search())).count_total, 0);
}
