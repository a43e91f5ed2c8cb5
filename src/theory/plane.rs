//! Points, boxes and lines in a drawing. `y` grows downwards.

use std::ops::{Add, Mul, Sub};

use unicode_width::UnicodeWidthStr;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Point {
    pub x: f64,
    pub y: f64,
}

pub(super) fn point(x: f64, y: f64) -> Point {
    Point { x, y }
}

impl Add for Point {
    type Output = Point;

    fn add(self, other: Point) -> Point {
        point(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Point {
    type Output = Point;

    fn sub(self, other: Point) -> Point {
        self + other * -1.0
    }
}

impl Mul<f64> for Point {
    type Output = Point;

    fn mul(self, factor: f64) -> Point {
        point(self.x * factor, self.y * factor)
    }
}

impl Point {
    fn dot(self, other: Point) -> f64 {
        self.x * other.x + self.y * other.y
    }

    pub fn len(self) -> f64 {
        self.dot(self).sqrt()
    }

    pub fn unit(self) -> Point {
        self * (1.0 / self.len().max(1e-9))
    }

    /// Turned a quarter to the left.
    pub fn left(self) -> Point {
        point(self.y, -self.x)
    }

    pub fn distance_to(self, [from, to]: [Point; 2]) -> f64 {
        let along =
            ((self - from).dot(to - from) / (to - from).dot(to - from).max(1e-9)).clamp(0.0, 1.0);
        (self - from - (to - from) * along).len()
    }
}

/// Whether two straight lines cross. It is not enough that they touch.
pub(super) fn cross(one: [Point; 2], other: [Point; 2]) -> bool {
    let parts = |[from, to]: [Point; 2], ends: [Point; 2]| {
        ends.map(|end| (end - from).dot((to - from).left())).iter().product::<f64>() < -1e-9
    };
    parts(one, other) && parts(other, one)
}

/// An upright box.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    pub center: Point,
    /// Half its width and height.
    pub reach: Point,
}

impl Frame {
    pub fn of_text(center: Point, text: &str) -> Self {
        Self { center, reach: point(text_width(text) / 2.0 + 1.0, 8.0) }
    }

    /// How far a point is outside it.
    pub fn distance_to(self, other: Point) -> f64 {
        let apart = other - self.center;
        point((apart.x.abs() - self.reach.x).max(0.0), (apart.y.abs() - self.reach.y).max(0.0))
            .len()
    }

    pub fn meets(self, other: Frame) -> bool {
        Self { reach: self.reach + other.reach, ..self }.distance_to(other.center) < 2.0
    }
}

pub(super) fn text_width(text: &str) -> f64 {
    const LETTER_WIDTH: f64 = 8.5;
    text.width() as f64 * LETTER_WIDTH
}
