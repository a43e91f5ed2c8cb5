//! Drawing an automaton's arrows between its states, and finding room for their labels.
//!
//! Each arrow takes the flattest arc that keeps clear of the rest. Each label then takes the best of
//! some places beside its arrow. If one finds no free place, the states move further apart.

use super::placement::place;
use super::plane::{Frame, Point, cross, point, text_width};

/// How far the middle of an arc may stand off, as a part of its length.
const BENDS: [f64; 13] =
    [0.0, 0.13, -0.13, 0.22, -0.22, 0.32, -0.32, 0.42, -0.42, 0.07, -0.07, 0.55, -0.55];
/// Where along an arrow a label may stand.
const STOPS: [f64; 9] = [0.5, 0.4, 0.6, 0.32, 0.68, 0.24, 0.76, 0.16, 0.84];
/// The cost of what must not be.
const CLASH: f64 = 1000.0;
const MOST_TRIES: usize = 12;
const PIECES: usize = 12;

/// A cubic Bézier curve.
#[derive(Clone, Copy, Debug)]
pub(super) struct Curve(pub [Point; 4]);

impl Curve {
    pub fn at(&self, t: f64) -> Point {
        let ([a, b, c, d], s) = (self.0, 1.0 - t);
        a * (s * s * s) + b * (3.0 * s * s * t) + c * (3.0 * s * t * t) + d * (t * t * t)
    }

    pub fn pieces(&self) -> [[Point; 2]; PIECES] {
        std::array::from_fn(|index| [index, index + 1].map(|it| self.at(it as f64 / PIECES as f64)))
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Circle {
    pub center: Point,
    pub radius: f64,
}

impl Circle {
    fn towards(self, other: Point) -> Point {
        self.center + (other - self.center).unit() * self.radius
    }

    fn arc_to(self, other: Circle, bend: f64) -> Curve {
        let control =
            (self.center + other.center) * 0.5 + (other.center - self.center).left() * (2.0 * bend);
        let (from, to) = (self.towards(control), other.towards(control));
        Curve([from, from + (control - from) * (2.0 / 3.0), to + (control - to) * (2.0 / 3.0), to])
    }

    /// A loop on the side that is `outwards`.
    fn lobe(self, outwards: Point) -> Curve {
        let rim = (self.radius * self.radius - 100.0).sqrt();
        let at =
            |aside: f64, out: f64| self.center + outwards * (rim + out) + outwards.left() * aside;
        Curve([at(10.0, 0.0), at(26.0, 36.0), at(-26.0, 36.0), at(-10.0, 0.0)])
    }
}

/// An arrow, with its two states and its label. One from outside, to a start, has no first state.
pub(super) type Arrow<'a> = (Option<usize>, usize, &'a str);

pub(super) struct Layout {
    pub circles: Vec<Circle>,
    /// One for each arrow.
    pub curves: Vec<Curve>,
    pub labels: Vec<Frame>,
    pieces: Vec<[[Point; 2]; PIECES]>,
}

impl Layout {
    pub fn new(radii: &[f64], arrows: &[Arrow<'_>]) -> Self {
        let starts = Vec::from_iter(arrows.iter().filter(|it| it.0.is_none()).map(|it| it.1));
        let inner = Vec::from_iter(arrows.iter().filter_map(|it| Some((it.0?, it.1))));
        let centers = place(radii.len(), &starts, &inner);
        let widest = arrows.iter().map(|it| text_width(it.2)).fold(0.0, f64::max);
        let diameter = 2.0 * radii.iter().copied().fold(0.0, f64::max);
        let (mut step, mut tries) =
            (point(diameter + 62.0 + 0.8 * widest, diameter + 64.0 + 0.3 * widest), 0);
        loop {
            let circle = |(it, &radius): (&Point, &f64)| Circle {
                center: point(it.x * step.x, it.y * step.y),
                radius,
            };
            let circles = centers.iter().zip(radii).map(circle).collect();
            let mut layout =
                Self { circles, curves: Vec::new(), labels: Vec::new(), pieces: Vec::new() };
            layout.route(arrows);
            if layout.label(arrows) || tries == MOST_TRIES {
                return layout;
            }
            (step, tries) = (step * 1.25, tries + 1);
        }
    }

    fn route(&mut self, arrows: &[Arrow<'_>]) {
        let shapes = Vec::from_iter(arrows.iter().map(|arrow| self.shapes(arrow, arrows)));
        self.curves = shapes.iter().map(|shapes| shapes[0].0).collect();
        self.pieces = self.curves.iter().map(Curve::pieces).collect();
        for (index, shapes) in shapes.iter().enumerate().cycle().take(2 * arrows.len()) {
            let costs = shapes
                .iter()
                .map(|(curve, cost)| (cost + self.crowding(index, curve, &arrows[index]), *curve));
            self.curves[index] = least(costs).1;
            self.pieces[index] = self.curves[index].pieces();
        }
    }

    /// The curves that an arrow could have, each with its own cost.
    fn shapes(&self, &(from, to, _): &Arrow<'_>, arrows: &[Arrow<'_>]) -> Vec<(Curve, f64)> {
        let end = self.circles[to];
        match from {
            None => {
                let [from, to] = [30.0, 0.0].map(|gap| end.center - point(end.radius + gap, 0.0));
                vec![(Curve([from, from, from, to]), 0.0)]
            }
            Some(from) if from == to => {
                let sides = [(0, -1), (0, 1), (1, 0), (1, -1), (-1, -1), (1, 1), (-1, 1), (-1, 0)];
                let lobe = |(x, y): (i32, i32)| end.lobe(point(x.into(), y.into()).unit());
                sides
                    .into_iter()
                    .zip(0..)
                    .map(|(side, rank)| (lobe(side), 0.3 * f64::from(rank)))
                    .collect()
            }
            Some(from) => {
                // Arrows both ways part like a lens, each to its own left.
                let is_mutual = arrows.iter().any(|other| (other.0, other.1) == (Some(to), from));
                let cost = |bend: f64| {
                    8.0 * (bend - if is_mutual { 0.13 } else { 0.0 }).abs()
                        + f64::from(bend < 0.0) / 10.0
                };
                let bends = BENDS.into_iter().skip(is_mutual.into());
                bends.map(|bend| (self.circles[from].arc_to(end, bend), cost(bend))).collect()
            }
        }
    }

    /// How much a curve for an arrow gets in the way of states and of other arrows.
    fn crowding(&self, index: usize, curve: &Curve, &(from, to, _): &Arrow<'_>) -> f64 {
        let (own, mut cost) = (curve.pieces(), 0.0);
        for (_, circle) in
            self.circles.iter().enumerate().filter(|&(it, _)| it != to && Some(it) != from)
        {
            let gap = own
                .iter()
                .map(|&piece| circle.center.distance_to(piece) - circle.radius)
                .fold(f64::MAX, f64::min);
            cost += if gap < 4.0 { CLASH } else { (24.0 - gap).max(0.0) / 4.0 };
        }
        let hull = hull(curve);
        for (other, pieces) in self.pieces.iter().enumerate() {
            if other != index && hull.meets(self::hull(&self.curves[other])) {
                for &piece in &own {
                    let gap = |end: Point| {
                        pieces.iter().map(|&it| end.distance_to(it)).fold(f64::MAX, f64::min)
                    };
                    let is_crossed = pieces.iter().any(|&it| cross(piece, it));
                    cost += 2.0 * f64::from(is_crossed)
                        + piece.map(|end| (11.0 - gap(end)).max(0.0) / 14.0).iter().sum::<f64>();
                }
            }
        }
        cost
    }

    /// Places the labels, and says whether each is clear of the others and of the states.
    fn label(&mut self, arrows: &[Arrow<'_>]) -> bool {
        let mut is_clear = true;
        for (index, &(from, to, text)) in arrows.iter().enumerate() {
            let (curve, size) = (self.curves[index], Frame::of_text(Point::default(), text));
            let beside = |(rank, (stop, side)): (usize, (f64, f64))| {
                let normal = (curve.at(stop + 0.01) - curve.at(stop - 0.01)).unit().left() * side;
                let away = (normal.x * size.reach.x).abs() + (normal.y * size.reach.y).abs() + 3.0;
                let frame = Frame { center: curve.at(stop) + normal * away, ..size };
                // The outside of an arc is best, and above a straight arrow.
                let middle = (curve.0[0] + curve.0[3]) * 0.5;
                let is_inside = (frame.center - middle).len() + 1.0
                    < (curve.at(stop) - normal * away - middle).len();
                let liking = 0.15 * rank as f64
                    + f64::from(is_inside) * if from == Some(to) { 20.0 } else { 1.0 }
                    + 0.2 * f64::from(normal.y > 0.0);
                (liking + self.obstruction(index, frame), frame)
            };
            let stops = &STOPS[..if from == Some(to) { 5 } else { STOPS.len() }];
            let (cost, frame) = least(
                stops.iter().flat_map(|&stop| [(stop, 1.0), (stop, -1.0)]).enumerate().map(beside),
            );
            is_clear &= cost < CLASH || text.is_empty();
            self.labels.push(if text.is_empty() {
                Frame { reach: point(-99.0, -99.0), ..frame }
            } else {
                frame
            });
        }
        is_clear
    }

    /// How badly a label for an arrow covers other things, or could be taken for another arrow's.
    fn obstruction(&self, index: usize, frame: Frame) -> f64 {
        let on_state = self.circles.iter().any(|it| frame.distance_to(it.center) < it.radius + 2.0);
        let mut cost =
            CLASH * f64::from(on_state || self.labels.iter().any(|&other| frame.meets(other)));
        // Labels that nearly meet read as one.
        let wide = Frame { reach: frame.reach + point(14.0, 0.0), ..frame };
        cost += 3.0 * self.labels.iter().filter(|&&other| wide.meets(other)).count() as f64;
        for (other, curve) in
            self.curves.iter().enumerate().filter(|(_, curve)| frame.meets(hull(curve)))
        {
            let gap = (0..=48)
                .map(|at| frame.distance_to(curve.at(f64::from(at) / 48.0)))
                .fold(f64::MAX, f64::min);
            cost += 10.0 * f64::from(gap < 1.5)
                + if other == index { 0.0 } else { (12.0 - gap).max(0.0) / 2.0 };
        }
        cost
    }
}

/// A box that holds a curve, with a margin.
fn hull(curve: &Curve) -> Frame {
    let corner = |pick: fn(f64, f64) -> f64| {
        curve.0.into_iter().reduce(|a, b| point(pick(a.x, b.x), pick(a.y, b.y)))
    };
    let [low, high] = [f64::min, f64::max].map(|pick| corner(pick).unwrap_or_default());
    Frame { center: (low + high) * 0.5, reach: (high - low) * 0.5 + point(12.0, 12.0) }
}

fn least<T>(costed: impl Iterator<Item = (f64, T)>) -> (f64, T) {
    costed.min_by(|a, b| a.0.total_cmp(&b.0)).expect("there is a choice")
}
