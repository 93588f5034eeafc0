//! Pictures.

use std::ops::RangeInclusive;

use super::{Escaped, colour, rounded};

/// A picture in pixels, with the origin at the top left. Each shape can be styled until the next one is added:
/// `svg.rect(x, y, 8.0, 8.0).fill(colour::GOOD).tooltip(name)`.
pub struct Svg {
    markup: String,
    /// The last shape, whose start tag is still open for attributes.
    tag: &'static str,
    content: String,
}

impl Svg {
    /// The width of a card.
    pub const PAGE_WIDTH: f64 = 1040.0;

    /// `description` is for those who cannot see the picture.
    pub fn new(width: f64, height: f64, description: &str) -> Self {
        let class = if width <= Self::PAGE_WIDTH { "fits" } else { "wide" };
        let markup = format!(
            "<svg class=\"{class}\" width=\"{width:.0}\" height=\"{height:.0}\" viewBox=\"0 0 {width:.0} {height:.0}\" \
             role=\"img\" aria-label=\"{}\"><g",
            Escaped(description)
        );
        Self { markup, tag: "g", content: String::new() }
    }

    pub fn rect(&mut self, x: f64, y: f64, width: f64, height: f64) -> &mut Self {
        self.shape("rect", &[("x", x), ("y", y), ("width", width), ("height", height)])
    }

    pub fn circle(&mut self, x: f64, y: f64, radius: f64) -> &mut Self {
        self.shape("circle", &[("cx", x), ("cy", y), ("r", radius)])
    }

    /// It shows once it has a [`stroke`](Self::stroke).
    pub fn line(&mut self, x1: f64, y1: f64, x2: f64, y2: f64) -> &mut Self {
        self.shape("line", &[("x1", x1), ("y1", y1), ("x2", x2), ("y2", y2)])
    }

    /// An SVG path; for a curve, give it the fill `"none"`.
    pub fn path(&mut self, commands: &str) -> &mut Self {
        self.shape("path", &[]).attribute("d", commands)
    }

    /// Text that starts at `x` and is centred on `y`.
    pub fn text(&mut self, x: f64, y: f64, text: &str) -> &mut Self {
        self.shape("text", &[("x", x), ("y", y)]).attribute("dy", ".35em");
        self.content = Escaped(text).to_string();
        self
    }

    /// Text cut to about `characters`, with the whole in a tooltip.
    pub fn label(&mut self, x: f64, y: f64, text: &str, characters: usize) -> &mut Self {
        if text.chars().count() <= characters {
            return self.text(x, y, text);
        }
        let cut: String = text.chars().take(characters.saturating_sub(1)).chain(['…']).collect();
        self.text(x, y, &cut).tooltip(text)
    }

    pub fn fill(&mut self, colour: &str) -> &mut Self {
        self.attribute("fill", colour)
    }

    pub fn stroke(&mut self, colour: &str, width: f64) -> &mut Self {
        self.attribute("stroke", colour).attribute("stroke-width", &rounded(width, 2))
    }

    /// Which part of the text is at its `x`: `"middle"` or `"end"`.
    pub fn anchor(&mut self, anchor: &str) -> &mut Self {
        self.attribute("text-anchor", anchor)
    }

    pub fn tooltip(&mut self, text: &str) -> &mut Self {
        self.content += &format!("<title>{}</title>", Escaped(text));
        self
    }

    /// On a [map](super::Page::map) the shape keeps nearly its size, about this point.
    pub fn mark(&mut self, [x, y]: [f64; 2]) -> &mut Self {
        self.attribute("class", "mark").attribute("style", &format!("transform-origin:{x:.2}px {y:.2}px"))
    }

    /// Any other attribute, such as `rx`, `opacity` or `font-size`.
    pub fn attribute(&mut self, name: &'static str, value: &str) -> &mut Self {
        self.markup += &format!(" {name}=\"{}\"", Escaped(value));
        self
    }

    /// Vertical grid lines from `top` to `bottom`, with their values below.
    pub fn x_axis(&mut self, scale: &Scale, top: f64, bottom: f64) {
        for tick in scale.ticks(90.0) {
            self.line(scale.at(tick), top, scale.at(tick), bottom).stroke(colour::GRID, 1.0);
            self.text(scale.at(tick), bottom + 12.0, &rounded(tick, 6)).anchor("middle").fill(colour::MUTED);
        }
    }

    /// Horizontal grid lines from `left` to `right`, with their values to the left.
    pub fn y_axis(&mut self, scale: &Scale, left: f64, right: f64) {
        for tick in scale.ticks(40.0) {
            self.line(left, scale.at(tick), right, scale.at(tick)).stroke(colour::GRID, 1.0);
            self.text(left - 8.0, scale.at(tick), &rounded(tick, 6)).anchor("end").fill(colour::MUTED);
        }
    }

    pub(super) fn finish(mut self) -> String {
        self.close_shape();
        self.markup + "</svg>"
    }

    fn shape(&mut self, tag: &'static str, numbers: &[(&'static str, f64)]) -> &mut Self {
        self.close_shape();
        self.tag = tag;
        self.markup += &format!("<{tag}");
        numbers.iter().fold(self, |svg, &(name, number)| svg.attribute(name, &rounded(number, 2)))
    }

    fn close_shape(&mut self) {
        match std::mem::take(&mut self.content).as_str() {
            "" => self.markup += "/>",
            content => self.markup += &format!(">{content}</{}>", self.tag),
        }
    }
}

/// A linear map from values to pixels.
pub struct Scale {
    values: RangeInclusive<f64>,
    pixels: RangeInclusive<f64>,
    least_step: f64,
}

impl Scale {
    /// For a vertical axis, let `pixels` run from the bottom to the top.
    pub fn new(values: RangeInclusive<f64>, pixels: RangeInclusive<f64>) -> Self {
        let (low, high) = values.into_inner();
        Self { values: if low < high { low..=high } else { low - 1.0..=low + 1.0 }, pixels, least_step: 1e-6 }
    }

    /// Puts ticks on whole numbers only.
    pub fn whole(self) -> Self {
        Self { least_step: 1.0, ..self }
    }

    pub fn at(&self, value: f64) -> f64 {
        let share = (value - self.values.start()) / (self.values.end() - self.values.start());
        self.pixels.start() + share * (self.pixels.end() - self.pixels.start())
    }

    /// Round values that are at least `gap` pixels apart.
    fn ticks(&self, gap: f64) -> impl Iterator<Item = f64> {
        let (low, high) = (*self.values.start(), *self.values.end());
        let least =
            ((high - low) * gap / (self.pixels.end() - self.pixels.start()).abs().max(gap)).max(self.least_step);
        let power = 10_f64.powf(least.log10().floor());
        let step = [1.0, 2.0, 5.0].into_iter().map(|m| m * power).find(|&step| step >= least).unwrap_or(10.0 * power);
        ((low / step).ceil() as i64..=(high / step).floor() as i64).map(move |i| i as f64 * step)
    }
}
