//! A diagram as SVG. `routing` lays out an automaton. In a tree, each leaf simply gets a column.

use std::fmt::Write;

use super::plane::{Frame, Point, point, text_width};
use super::routing::{Circle, Curve, Layout};
use super::{Diagram, Error, Shape};

/// Laying out more arrows takes longer than a few seconds, and nobody could read the picture.
const MOST_ARROWS: usize = 160;

impl Diagram {
    /// The picture as SVG. An automaton with more than 160 arrows is refused.
    pub fn to_svg(&self) -> Result<String, Error> {
        let mut canvas = Canvas {
            body: String::new(),
            low: point(f64::MAX, f64::MAX),
            high: point(f64::MIN, f64::MIN),
        };
        // The arrow to a start, and the point that it comes from, do not count.
        let starts = self.nodes.iter().filter(|node| node.0 == Shape::Invisible).count();
        match self.is_forest {
            true => self.draw_forest(&mut canvas),
            false if self.edges.len().max(self.nodes.len()) <= MOST_ARROWS + starts => {
                self.draw_automaton(&mut canvas)
            }
            false => {
                return Err(Error::Unsuitable(format!(
                    "more than {MOST_ARROWS} states or arrows are too many for SVG; DOT has no limit"
                )));
            }
        }
        let (corner, size) =
            (canvas.low - point(10.0, 10.0), canvas.high - canvas.low + point(20.0, 20.0));
        let (x, y, width, height) =
            (corner.x.floor(), corner.y.floor(), size.x.ceil(), size.y.ceil());
        Ok(format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="{x} {y} {width} {height}" font-family="monospace" font-size="14" text-anchor="middle">
<marker id="head" markerWidth="10" markerHeight="8" refX="9" refY="4" orient="auto"><path d="M0 0L10 4L0 8z"/></marker>
<rect x="{x}" y="{y}" width="{width}" height="{height}" fill="white"/>
{}</svg>
"#,
            canvas.body
        ))
    }

    /// The states come before the invisible nodes.
    fn draw_automaton(&self, canvas: &mut Canvas) {
        let states = &self.nodes[..self.nodes.partition_point(|node| node.0 != Shape::Invisible)];
        let radii = Vec::from_iter(
            states.iter().map(|(_, label)| (text_width(label) / 2.0 + 11.0).max(21.0)),
        );
        let arrows = self
            .edges
            .iter()
            .map(|(from, to, label)| ((*from < states.len()).then_some(*from), *to, &**label));
        let arrows = Vec::from_iter(arrows);
        let layout = Layout::new(&radii, &arrows);
        layout.curves.iter().for_each(|curve| canvas.arrow(curve));
        for ((shape, label), &Circle { center, radius }) in states.iter().zip(&layout.circles) {
            canvas.circle(center, radius);
            if *shape == Shape::DoubleCircle {
                canvas.circle(center, radius - 4.0);
            }
            canvas.text(center, label);
        }
        arrows
            .iter()
            .zip(&layout.labels)
            .for_each(|(arrow, frame)| canvas.text(frame.center, arrow.2));
    }

    /// Nodes come in preorder.
    fn draw_forest(&self, canvas: &mut Canvas) {
        let mut parents = vec![None; self.nodes.len()];
        let mut notes = vec![""; self.nodes.len()];
        self.edges
            .iter()
            .for_each(|(from, to, label)| (parents[*to], notes[*to]) = (Some(*from), label));
        let (mut widths, mut inner) = (vec![0.0; parents.len()], vec![0.0f64; parents.len()]);
        for (node, (_, label)) in self.nodes.iter().enumerate().rev() {
            widths[node] =
                inner[node].max(text_width(label).max(2.0 * text_width(notes[node])) + 24.0);
            parents[node].inspect(|&parent| inner[parent] += widths[node]);
        }
        // For each node, and last for the roots, where its next child begins.
        let (mut free, mut places) = (vec![0.0; parents.len() + 1], Vec::<Point>::new());
        for (node, (shape, label)) in self.nodes.iter().enumerate() {
            let (slot, above) = (
                parents[node].unwrap_or(parents.len()),
                parents[node].map(|parent| places[parent]),
            );
            let place =
                point(free[slot] + widths[node] / 2.0, above.map_or(0.0, |above| above.y + 52.0));
            free[slot] += widths[node] + if above.is_none() { 40.0 } else { 0.0 };
            free[node] = place.x - inner[node] / 2.0;
            if let Some(above) = above {
                let _ = writeln!(
                    canvas.body,
                    r#"<path d="M{:.1} {:.1}L{:.1} {:.1}" stroke="black"/>"#,
                    above.x,
                    above.y + 12.0,
                    place.x,
                    place.y - 12.0
                );
                // It stands beside the line's lower end, on the side that the line leans away from.
                let side = if place.x < above.x { -1.0 } else { 1.0 };
                canvas.text(
                    place + point(side * (text_width(notes[node]) / 2.0 + 4.0), -22.0),
                    notes[node],
                );
            }
            if *shape == Shape::Box {
                let width = text_width(label) + 12.0;
                canvas.cover(place, point(width / 2.0, 12.0));
                let _ = writeln!(
                    canvas.body,
                    r##"<rect x="{:.1}" y="{:.1}" width="{width:.1}" height="24" rx="4" fill="#eee" stroke="black"/>"##,
                    place.x - width / 2.0,
                    place.y - 12.0
                );
            }
            canvas.text(place, label);
            places.push(place);
        }
    }
}

struct Canvas {
    body: String,
    /// The corners of all that is drawn.
    low: Point,
    high: Point,
}

impl Canvas {
    fn cover(&mut self, center: Point, reach: Point) {
        self.low = point(self.low.x.min(center.x - reach.x), self.low.y.min(center.y - reach.y));
        self.high = point(self.high.x.max(center.x + reach.x), self.high.y.max(center.y + reach.y));
    }

    fn circle(&mut self, center: Point, radius: f64) {
        self.cover(center, point(radius, radius));
        let _ = writeln!(
            self.body,
            r#"<circle cx="{:.1}" cy="{:.1}" r="{radius:.1}" fill="white" stroke="black"/>"#,
            center.x, center.y
        );
    }

    fn text(&mut self, center: Point, text: &str) {
        if text.is_empty() {
            return;
        }
        self.cover(center, Frame::of_text(center, text).reach);
        let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        let _ = writeln!(
            self.body,
            r#"<text x="{:.1}" y="{:.1}">{text}</text>"#,
            center.x,
            center.y + 5.0
        );
    }

    fn arrow(&mut self, curve: &Curve) {
        curve.pieces().as_flattened().iter().for_each(|&end| self.cover(end, Point::default()));
        let [from, first, second, to] = curve.0.map(|it| format!("{:.1} {:.1}", it.x, it.y));
        let _ = writeln!(
            self.body,
            r#"<path d="M{from}C{first} {second} {to}" fill="none" stroke="black" marker-end="url(#head)"/>"#
        );
    }
}
