//! Drawing a diagram. The `layout` crate places an automaton's states and routes its arrows. It
//! would not keep a tree's children in order, so there each leaf simply gets a column.

use std::fmt::Write;

use layout::core::base::Orientation;
use layout::core::format::{ClipHandle, RenderBackend};
use layout::core::geometry::Point;
use layout::core::style::StyleAttr;
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;
use unicode_width::UnicodeWidthStr;

use super::{Diagram, Error, Shape};

/// Laying out more arrows takes longer than a few seconds, and nobody could read the picture.
const MOST_ARROWS: usize = 160;
const LETTER_WIDTH: f64 = 8.5;

fn text_width(text: &str) -> f64 {
    text.width() as f64 * LETTER_WIDTH
}

impl Diagram {
    /// The picture as SVG. An automaton with more than 160 arrows is refused.
    pub fn to_svg(&self) -> Result<String, Error> {
        let mut canvas = Canvas {
            body: String::new(),
            labels: Vec::new(),
            low: Point::splat(f64::MAX),
            high: Point::splat(f64::MIN),
        };
        match self.is_forest {
            true => self.draw_forest(&mut canvas),
            false if self.edges.len().max(self.nodes.len()) <= MOST_ARROWS => {
                self.draw_automaton(&mut canvas)
            }
            false => {
                return Err(Error::Unsuitable(format!(
                    "more than {MOST_ARROWS} states or arrows are too many for SVG; DOT has no limit"
                )));
            }
        }
        let (corner, size) = (
            canvas.low.sub(Point::splat(10.0)),
            canvas.high.sub(canvas.low).add(Point::splat(20.0)),
        );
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

    fn draw_automaton(&self, canvas: &mut Canvas) {
        let mut graph = VisualGraph::new(Orientation::LeftToRight);
        let loop_of = |node| self.edges.iter().find(|&&(from, to, _)| from == node && to == node);
        let mut handles = Vec::new();
        for (index, (shape, label)) in self.nodes.iter().enumerate() {
            let diameter =
                if *shape == Shape::Invisible { 2.0 } else { (text_width(label) + 22.0).max(42.0) };
            let circle = ShapeKind::new_circle("");
            let mut element = Element::create(
                circle,
                StyleAttr::simple(),
                Orientation::TopToBottom,
                Point::splat(diameter),
            );
            // A loop is drawn here, in a margin that the layout keeps free.
            let margin = loop_of(index).map_or(Point::new(14.0, 24.0), |(.., label)| {
                Point::new((text_width(label) - diameter).max(14.0), 100.0)
            });
            element.pos = layout::core::geometry::Position::new(
                Point::zero(),
                Point::splat(diameter),
                Point::zero(),
                margin,
            );
            handles.push(graph.add_node(element));
        }
        for (from, to, label) in self.edges.iter().filter(|(from, to, _)| from != to) {
            let mut arrow = Arrow::simple(label);
            arrow.look.font_size = 9;
            graph.add_edge(arrow, handles[*from], handles[*to]);
        }
        graph.do_it(false, false, false, canvas);
        std::mem::take(&mut canvas.labels)
            .iter()
            .for_each(|(place, text)| canvas.text(*place, text));
        for (index, (shape, label)) in
            self.nodes.iter().enumerate().filter(|(_, (shape, _))| *shape != Shape::Invisible)
        {
            let place = graph.pos(handles[index]);
            let (center, radius) = (place.center(), place.size(false).x / 2.0);
            if let Some((.., label)) = loop_of(index) {
                let at = |x: f64, up: f64| {
                    Point::new(center.x + x, center.y - (radius * radius - 100.0).sqrt() - up)
                };
                canvas.curve(&[at(-10.0, 0.0), at(-26.0, 36.0), at(26.0, 36.0), at(10.0, 0.0)]);
                canvas.text(at(0.0, 37.0), label);
            }
            canvas.circle(center, radius);
            if *shape == Shape::DoubleCircle {
                canvas.circle(center, radius - 4.0);
            }
            canvas.text(center, label);
        }
    }

    /// Nodes come in preorder.
    fn draw_forest(&self, canvas: &mut Canvas) {
        let mut parents = vec![None; self.nodes.len()];
        self.edges.iter().for_each(|&(from, to, _)| parents[to] = Some(from));
        let (mut widths, mut inner) = (vec![0.0; parents.len()], vec![0.0f64; parents.len()]);
        for (node, (_, label)) in self.nodes.iter().enumerate().rev() {
            widths[node] = inner[node].max(text_width(label) + 24.0);
            parents[node].inspect(|&parent| inner[parent] += widths[node]);
        }
        // For each node, and last for the roots, where its next child begins.
        let (mut free, mut places) = (vec![0.0; parents.len() + 1], Vec::<Point>::new());
        for (node, (shape, label)) in self.nodes.iter().enumerate() {
            let (slot, above) = (
                parents[node].unwrap_or(parents.len()),
                parents[node].map(|parent| places[parent]),
            );
            let place = Point::new(
                free[slot] + widths[node] / 2.0,
                above.map_or(0.0, |above| above.y + 52.0),
            );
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
            }
            if *shape == Shape::Box {
                let width = text_width(label) + 12.0;
                canvas.cover(place, Point::new(width / 2.0, 12.0));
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
    /// The labels of arrows, until the arrows are drawn.
    labels: Vec<(Point, String)>,
    /// The corners of all that is drawn.
    low: Point,
    high: Point,
}

impl Canvas {
    fn cover(&mut self, center: Point, reach: Point) {
        self.low =
            Point::new(self.low.x.min(center.x - reach.x), self.low.y.min(center.y - reach.y));
        self.high =
            Point::new(self.high.x.max(center.x + reach.x), self.high.y.max(center.y + reach.y));
    }

    fn circle(&mut self, center: Point, radius: f64) {
        self.cover(center, Point::splat(radius));
        let _ = writeln!(
            self.body,
            r#"<circle cx="{:.1}" cy="{:.1}" r="{radius:.1}" fill="white" stroke="black"/>"#,
            center.x, center.y
        );
    }

    fn text(&mut self, center: Point, text: &str) {
        self.cover(center, Point::new(text_width(text) / 2.0, 8.0));
        let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        let _ = writeln!(
            self.body,
            r#"<text x="{:.1}" y="{:.1}">{text}</text>"#,
            center.x,
            center.y + 5.0
        );
    }

    /// An arrow along a start point, and then two control points and an end for each piece.
    fn curve(&mut self, points: &[Point]) {
        let mut path = String::new();
        for (index, point) in points.iter().enumerate() {
            self.cover(*point, Point::zero());
            let _ = write!(
                path,
                "{}{:.1} {:.1}",
                ["M", "C"].get(index).unwrap_or(&" "),
                point.x,
                point.y
            );
        }
        let _ = writeln!(
            self.body,
            r#"<path d="{path}" fill="none" stroke="black" marker-end="url(#head)"/>"#
        );
    }
}

/// Takes only the arrows and their labels. The states are drawn over them afterwards.
impl RenderBackend for Canvas {
    fn draw_text(&mut self, center: Point, text: &str, _: &StyleAttr) {
        if !text.is_empty() {
            self.labels.push((center, text.into()));
        }
    }

    /// `path` is the start and its control point, and then each further point after its own.
    fn draw_arrow(
        &mut self,
        path: &[(Point, Point)],
        _: bool,
        (is_backwards, _): (bool, bool),
        _: &StyleAttr,
        _: Option<String>,
        _: &str,
    ) {
        let mut points = vec![path[0].0, path[0].1];
        for &(control, point) in &path[1..] {
            points.extend([control, point, point.add(point.sub(control))]);
        }
        points.pop();
        // The layout keeps a label as far from its arrow as the label is long.
        for (place, text) in &mut self.labels {
            let is_under = |point: &&Point| {
                (point.x - place.x).abs() < 1.0
                    && (0.0..text_width(text) + 10.0).contains(&(point.y - place.y))
            };
            place.y =
                points.iter().step_by(3).find(is_under).map_or(place.y, |point| point.y - 11.0);
        }
        if is_backwards {
            points.reverse();
        }
        self.curve(&points);
    }

    fn draw_rect(
        &mut self,
        _: Point,
        _: Point,
        _: &StyleAttr,
        _: Option<String>,
        _: Option<ClipHandle>,
    ) {
    }

    fn draw_line(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn draw_circle(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn create_clip(&mut self, _: Point, _: Point, _: usize) -> ClipHandle {
        0
    }
}
