//! The map of a GSM network.

use std::collections::HashMap;
use std::f64::consts::{PI, TAU};

use tautline_fap::{Breakdown, Instance};

use super::sketch::sketch;
use crate::report::{Page, Svg, colour, rounded};

const WORST_PAIRS: usize = 25;
const LABELLED_CELLS: usize = 8;
const MARGIN: f64 = 40.0;
const MOST_HEIGHT: f64 = 700.0;
/// Of a site without interference and of the worst, in a network of up to so many sites. In a larger one both are smaller.
const RADII: (f64, f64) = (9.0, 24.0);
const FEW_SITES: f64 = 60.0;

pub type Point = [f64; 2];

/// `channels` gives those of a cell, by its id.
pub fn report(instance: &Instance, breakdown: &Breakdown, channels: &dyn Fn(&str) -> String, page: &mut Page) {
    let (site_of, sites) = sites(instance);
    if sites.is_empty() {
        return;
    }
    page.section("Map");
    let located = |site: &Vec<usize>| site.iter().find_map(|&cell| instance.cells()[cell].location);
    let places = sites.iter().map(located).collect::<Option<Vec<_>>>().unwrap_or_else(|| {
        page.paragraph("The scenario lacks coordinates, so this is a sketch: sites that interfere are drawn close.");
        sketch(instance, &site_of, sites.len())
    });
    let map = Map { instance, breakdown, channels, sites, places };
    page.paragraph(
        "Each wedge is a cell, whose bearing is only a convention. The more interference a site has, the larger it is. \
         Scroll to zoom, drag to pan, and point at a cell for its details.",
    );
    page.legend(map.legend()).map(map.draw());
}

struct Map<'a> {
    instance: &'a Instance,
    breakdown: &'a Breakdown,
    channels: &'a dyn Fn(&str) -> String,
    /// The cells of each site.
    sites: Vec<Vec<usize>>,
    places: Vec<Point>,
}

impl Map<'_> {
    fn worst(&self) -> f64 {
        self.breakdown.cells.first().map_or(0.0, |&(_, interference)| interference)
    }

    fn legend(&self) -> Vec<(String, String)> {
        let mut legend = vec![(colour::GRID.to_owned(), "no interference".to_owned())];
        if self.worst() > 0.0 {
            legend.extend([0.1, 0.5, 1.0].map(|share| (colour::heat(share), rounded(share * self.worst(), 4))));
            legend.push((colour::ACCENT.to_owned(), "the worst pairs".to_owned()));
        }
        legend
    }

    fn draw(&self) -> Svg {
        let (masts, height) = fit(&self.places);
        let mut svg = Svg::new(Svg::PAGE_WIDTH, height, "The sites, with each cell coloured by its interference");
        let interference: HashMap<usize, f64> = self.breakdown.cells.iter().copied().collect();
        let load = |site: usize| self.sites[site].iter().filter_map(|cell| interference.get(cell)).sum::<f64>();
        let mut order: Vec<(f64, usize)> = (0..self.sites.len()).map(|site| (load(site), site)).collect();
        // The worst are drawn last, and so on top.
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        let heaviest = order.last().map_or(0.0, |last| last.0).max(f64::MIN_POSITIVE);
        let (size, mut mast_of) = ((FEW_SITES / self.sites.len() as f64).min(1.0).powf(0.4), HashMap::new());
        for (load, site) in order {
            let (mast, opening) = (masts[site], TAU / self.sites[site].len() as f64);
            let radius = size * (RADII.0 + (RADII.1 - RADII.0) * load / heaviest);
            for (sector, &place) in self.sites[site].iter().enumerate() {
                mast_of.insert(place, mast);
                let (own, cell) = (interference.get(&place).copied(), &self.instance.cells()[place]);
                let fill = own.map_or_else(|| colour::GRID.to_owned(), |own| colour::heat(own / self.worst()));
                svg.path(&wedge(mast, radius, sector as f64 * opening, opening))
                    .fill(&fill)
                    .stroke(colour::PAPER, radius / 15.0)
                    .mark(mast);
                let (channels, own) = ((self.channels)(&cell.id), rounded(own.unwrap_or(0.0), 6));
                svg.tooltip(&format!(
                    "cell {} on site {}\nchannels {channels}\ninterference {own}",
                    cell.id, cell.site
                ));
            }
        }
        self.join_worst_pairs(&mut svg, &mast_of);
        self.name_worst_cells(&mut svg, &mast_of);
        svg
    }

    fn join_worst_pairs(&self, svg: &mut Svg, masts: &HashMap<usize, Point>) {
        let pairs = &self.breakdown.pairs;
        for pair in pairs.iter().take(WORST_PAIRS) {
            let [[x1, y1], [x2, y2]] = pair.cells.map(|cell| masts[&cell]);
            let [first, second] = pair.cells.map(|cell| &self.instance.cells()[cell].id);
            svg.line(x1, y1, x2, y2).stroke(colour::ACCENT, 0.6 + 2.0 * pair.total() / pairs[0].total());
            svg.attribute("opacity", "0.7")
                .tooltip(&format!("cells {first} and {second}: {}", rounded(pair.total(), 6)));
        }
    }

    fn name_worst_cells(&self, svg: &mut Svg, masts: &HashMap<usize, Point>) {
        let mut named: Vec<Point> = Vec::new();
        for (cell, [x, y]) in self.breakdown.cells.iter().map(|(cell, _)| (*cell, masts[cell])).take(LABELLED_CELLS) {
            if named.iter().all(|other| (other[0] - x).abs() > 40.0 || (other[1] - y).abs() > 16.0) {
                named.push([x, y]);
                svg.label(x + 8.0, y, &self.instance.cells()[cell].id, 12).stroke(colour::PAPER, 3.0).mark([x, y]);
                svg.attribute("paint-order", "stroke").attribute("font-weight", "600");
            }
        }
    }
}

pub fn squared_distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)
}

/// The site of each cell, and the cells of each site. Sites on one spot are drawn as one.
fn sites(instance: &Instance) -> (Vec<usize>, Vec<Vec<usize>>) {
    let mut numbers = HashMap::new();
    let (mut site_of, mut sites) = (Vec::new(), Vec::new());
    for (position, cell) in instance.cells().iter().enumerate() {
        let spot = cell.location.map(|point| point.map(f64::to_bits)).ok_or(&cell.site);
        let site = *numbers.entry(spot).or_insert(sites.len());
        sites.resize_with(numbers.len(), Vec::new);
        sites[site].push(position);
        site_of.push(site);
    }
    (site_of, sites)
}

/// The point `distance` away on a compass bearing.
pub fn towards([x, y]: Point, bearing: f64, distance: f64) -> Point {
    [x + distance * bearing.sin(), y - distance * bearing.cos()]
}

fn wedge([x, y]: Point, radius: f64, bearing: f64, opening: f64) -> String {
    // An arc that ends where it starts is not drawn, so even a lone cell keeps a slit.
    let half = opening.min(0.98 * TAU) / 2.0;
    let [[x1, y1], [x2, y2]] = [bearing - half, bearing + half].map(|edge| towards([x, y], edge, radius));
    let large = u8::from(2.0 * half > PI);
    format!("M{x:.2} {y:.2}L{x1:.2} {y1:.2}A{radius:.2} {radius:.2} 0 {large} 1 {x2:.2} {y2:.2}Z")
}

/// The places in pixels, with north up and one scale on both axes, and the picture's height.
fn fit(places: &[Point]) -> (Vec<Point>, f64) {
    let range = |axis: usize| {
        let values = places.iter().map(|place| place[axis]);
        (values.clone().fold(f64::MAX, f64::min), values.fold(f64::MIN, f64::max))
    };
    let [(west, east), (south, north)] = [0, 1].map(range);
    let per_pixel =
        ((east - west) / (Svg::PAGE_WIDTH - 2.0 * MARGIN)).max((north - south) / (MOST_HEIGHT - 2.0 * MARGIN));
    let per_pixel = per_pixel.max(f64::MIN_POSITIVE);
    let pixel = |&[x, y]: &Point| {
        [Svg::PAGE_WIDTH / 2.0 + (x - west.midpoint(east)) / per_pixel, MARGIN + (north - y) / per_pixel]
    };
    (places.iter().map(pixel).collect(), (north - south) / per_pixel + 2.0 * MARGIN)
}
