//! Look-around and atomic groups in linear time: a DFA that reads backwards, and a walk forwards.
//!
//! A backtracking matcher tries a choice to learn whether it leads to a match. That depends only on the
//! node of the pattern and on the text ahead, so one pass from the back can work it out for all nodes
//! at every position. The answers at one position follow from those at the next, which makes them the
//! states of a DFA. A look-ahead is then just a question about the node at which its body begins.
//!
//! A match starts wherever the first node succeeds. A walk from there takes each choice that the
//! backtracker would have ended with, and never goes back. It reads nothing but the match, so a listing
//! is linear too. Such a pair of automata is a *bimachine* (Schützenberger, 1961).
//!
//! Look-behinds are read forwards, in a pass of their own before that one, and look-aheads within them
//! in a pass before that (Mamouras and Chattopadhyay, 2024).
//!
//! `compile` makes a `graph` for each pass, `pass` runs one, `tape` keeps their results for a stretch of text, and
//! `walk` follows them.

mod compile;
mod graph;
mod pass;
mod tape;
mod walk;

pub use compile::Bimachine;
pub use tape::{Start, Tape};
