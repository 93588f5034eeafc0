//! The page and its blocks of text.

use std::fmt::Display;

use super::{Escaped, Svg, Table};

/// A report, built from top to bottom.
pub struct Page {
    html: String,
}

impl Page {
    pub fn new(title: &str, subtitle: &str) -> Self {
        let (title, subtitle, style) = (Escaped(title), Escaped(subtitle), include_str!("style.css"));
        let html = format!(
            "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{title}: {subtitle}</title>\n<style>\n{style}</style>\n\
             <main>\n<section>\n<h1>{title}</h1>\n<p>{subtitle}</p>\n"
        );
        Self { html }
    }

    /// Sections to [append](Self::append) to a page.
    pub fn body() -> Self {
        Self { html: String::new() }
    }

    pub fn append(&mut self, body: Self) -> &mut Self {
        self.push(body.html)
    }

    /// A picture that zooms and pans, and shows its tooltips at once. Its [marks](Svg::mark) keep their size.
    pub fn map(&mut self, svg: Svg) -> &mut Self {
        let buttons = [("in", "+", "Zoom in"), ("out", "−", "Zoom out"), ("all", "All", "Show all")];
        let buttons = buttons
            .map(|(name, sign, label)| format!("<button name=\"{name}\" aria-label=\"{label}\">{sign}</button>"));
        let script = format!("<script>\n{}</script>", include_str!("map.js"));
        self.wrap(
            "div",
            "map",
            [svg.finish(), format!("<nav>{}</nav><output hidden></output>", buttons.concat()), script],
        )
    }

    /// Starts a new card under `heading`.
    pub fn section(&mut self, heading: &str) -> &mut Self {
        self.push(format!("</section>\n<section>\n<h2>{}</h2>", Escaped(heading)))
    }

    pub fn paragraph(&mut self, text: &str) -> &mut Self {
        self.push(format!("<p>{}</p>", Escaped(text)))
    }

    pub fn list(&mut self, items: impl IntoIterator<Item = impl Display>) -> &mut Self {
        self.wrap("ul", "list", items.into_iter().map(|item| format!("<li>{}</li>", Escaped(&item.to_string()))))
    }

    /// A row of large figures, each a label and a value.
    pub fn figures(&mut self, figures: impl IntoIterator<Item = (impl Display, impl Display)>) -> &mut Self {
        let figures = figures.into_iter().map(|(label, value)| {
            format!("<div><dt>{}</dt><dd>{}</dd></div>", Escaped(&label.to_string()), Escaped(&value.to_string()))
        });
        self.wrap("dl", "figures", figures)
    }

    /// The key to a picture: each colour and its meaning.
    pub fn legend(&mut self, entries: impl IntoIterator<Item = (impl Display, impl Display)>) -> &mut Self {
        let entries = entries.into_iter().map(|(colour, meaning)| {
            let (colour, meaning) = (colour.to_string(), meaning.to_string());
            format!("<li><i style=\"background:{}\"></i>{}</li>", Escaped(&colour), Escaped(&meaning))
        });
        self.wrap("ul", "legend", entries)
    }

    /// A long or wide table scrolls inside its card.
    pub fn table(&mut self, table: &Table) -> &mut Self {
        self.wrap("div", "scroll", [table.to_html()])
    }

    /// A picture wider than [`Svg::PAGE_WIDTH`], or a very tall one, scrolls inside its card.
    pub fn svg(&mut self, svg: Svg) -> &mut Self {
        self.wrap("div", "scroll picture", [svg.finish()])
    }

    pub fn finish(self) -> String {
        format!("{}</section>\n<footer>Tautline {}</footer>\n</main>\n</html>\n", self.html, env!("CARGO_PKG_VERSION"))
    }

    fn wrap(&mut self, tag: &str, class: &str, children: impl IntoIterator<Item = String>) -> &mut Self {
        self.push(format!("<{tag} class=\"{class}\">{}</{tag}>", children.into_iter().collect::<String>()))
    }

    fn push(&mut self, html: String) -> &mut Self {
        self.html += &html;
        self.html.push('\n');
        self
    }
}
