//! The rules that have been matching, which are tried first where any match will do.

use super::verify::RuleState;
use crate::plan::thresholds::{LEADER_ROUND, MOST_LEADERS, STRONG_LEADERS};

/// The leaders, and the score of the current round.
#[derive(Debug, Default)]
pub struct Leaders {
    pub ids: Vec<u32>,
    /// They have matched a good part of the texts, which then need not be read for triggers.
    pub are_strong: bool,
    /// The rule that matched, for each text of this round that had one.
    winners: Vec<u32>,
    texts: usize,
    /// The cycles of the latest texts that no leader decided, and the number of those.
    spent: usize,
    undecided: usize,
}

impl Leaders {
    /// Notes the outcome of a text, on which `spent` cycles went to other rules than the leaders.
    #[inline]
    pub fn record(&mut self, winner: Option<u32>, spent: usize, rules: &[RuleState]) {
        self.winners.extend(winner);
        self.texts += 1;
        (self.spent, self.undecided) =
            (self.spent + spent, self.undecided + usize::from(spent > 0));
        if self.texts == LEADER_ROUND {
            self.elect(rules);
        }
    }

    /// A rule leads if the work that its wins save is more than trying it on every text costs.
    #[cold]
    fn elect(&mut self, rules: &[RuleState]) {
        let (usual, mut best) = (self.spent / self.undecided.max(1), [(0, 0, 0); MOST_LEADERS + 1]);
        self.winners.sort_unstable();
        for wins in self.winners.chunk_by(|a, b| a == b) {
            let rule = &rules[wins[0] as usize];
            let cost = LEADER_ROUND * rule.spent / rule.runs.max(1);
            best[MOST_LEADERS] = ((wins.len() * usual).saturating_sub(cost), wins[0], wins.len());
            best.sort_unstable_by(|a, b| b.cmp(a));
        }
        self.ids.clear();
        let elected = best[..MOST_LEADERS].iter().filter(|it| it.0 > 0);
        self.ids.extend(elected.clone().map(|it| it.1));
        self.are_strong = STRONG_LEADERS * elected.map(|it| it.2).sum::<usize>() > LEADER_ROUND;
        self.winners.clear();
        self.texts = 0;
        if self.undecided > LEADER_ROUND {
            (self.spent, self.undecided) = (self.spent / 2, self.undecided / 2);
        }
    }
}
