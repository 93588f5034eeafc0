//! The DIMACS `.col` format for bandwidth multicolouring.

use tautline_io::{Cursor, Error, ErrorKind, Result, Token, check_limit, notice};

use crate::instance::{check_demand, check_separation, check_spacing};
use crate::{Cell, Instance, InstanceBuilder, MAX_CELLS};

const HEADER: &str = "the header \"p band CELLS EDGES\"";

/// What the lines after the header have said so far.
struct ColFile<'a> {
    header: Token<'a>,
    /// `p band`, whose edges have distances, and not plain colouring.
    banded: bool,
    /// Those that the header counts, and those so far.
    edges: [usize; 2],
    demands: Vec<Option<usize>>,
    total_demand: usize,
    spacings: Vec<Option<(u32, Token<'a>)>>,
    builder: InstanceBuilder,
}

pub(super) fn read(text: &str) -> Result<Instance> {
    let mut file = Cursor::new(text);
    let mut graph = None;
    while let Some(mut line) = file.line() {
        if matches!(line.peek(), Some(b'c' | b'C')) {
            continue;
        }
        let Some(kind) = line.next_token() else { continue };
        match (kind.text(), &mut graph) {
            ("p" | "P", None) => graph = Some(ColFile::from_header(kind, &mut line)?),
            (_, None) => return Err(kind.expected(HEADER)),
            ("e" | "E", Some(graph)) => graph.read_edge(&mut line)?,
            ("n" | "N", Some(graph)) => graph.read_demand(&mut line)?,
            // The geometry and the generator's parameters, which say nothing more of the graph.
            ("d" | "v" | "x", _) => continue,
            _ => return Err(kind.expected("a line that starts with c, e or n")),
        }
        line.expect_end()?;
    }
    graph.ok_or_else(|| file.expected(HEADER))?.finish()
}

impl<'a> ColFile<'a> {
    fn from_header(header: Token<'a>, line: &mut Cursor<'a>) -> Result<Self> {
        let format = line.word("\"band\"")?;
        let banded = match format.text().to_ascii_lowercase().as_str() {
            "band" => true,
            "edge" | "edges" | "col" => false,
            _ => return Err(format.expected("\"band\", \"edge\" or \"col\"")),
        };
        let cells = line.integer("the number of cells")?;
        check_limit("cells", cells, MAX_CELLS).map_err(|error| header.locate(error))?;
        let edges = [line.integer("the number of edges")?, 0];
        let (demands, spacings) = (vec![None; cells], vec![None; cells]);
        Ok(Self { header, banded, edges, demands, total_demand: 0, spacings, builder: Instance::builder() })
    }

    /// The cell's number, counted from 1.
    fn read_cell(&self, line: &mut Cursor<'a>) -> Result<(usize, Token<'a>)> {
        let token = line.word("a cell's number")?;
        let (number, cells) = (token.integer("a cell's number")?, self.demands.len());
        if !(1..=cells).contains(&number) {
            return Err(token.error(format!("there is no cell {number}; the header numbers them from 1 to {cells}")));
        }
        Ok((number, token))
    }

    fn read_edge(&mut self, line: &mut Cursor<'a>) -> Result<()> {
        let ((first, place), (second, _)) = (self.read_cell(line)?, self.read_cell(line)?);
        let distance = if self.banded || !line.at_end() { line.integer("a distance")? } else { 1 };
        check_separation(distance).map_err(|error| place.locate(error))?;
        self.edges[1] += 1;
        if first != second {
            self.builder = std::mem::take(&mut self.builder).link(first.to_string(), second.to_string(), distance);
        } else if self.spacings[first - 1].replace((distance, place)).is_some_and(|(old, _)| old != distance) {
            return Err(place.locate(Error::new(ErrorKind::Duplicate, format!("cell {first} has two spacings"))));
        }
        Ok(())
    }

    fn read_demand(&mut self, line: &mut Cursor<'a>) -> Result<()> {
        let (cell, place) = self.read_cell(line)?;
        let demand = line.integer("a demand")?;
        self.total_demand = self.total_demand.saturating_add(demand);
        check_demand(self.total_demand).map_err(|error| place.locate(error))?;
        if self.demands[cell - 1].replace(demand).is_some() {
            return Err(place.locate(Error::new(ErrorKind::Duplicate, format!("cell {cell} has two demands"))));
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Instance> {
        let cut_short = |what: String| self.header.error(format!("{what}; is the file cut short?"));
        if self.edges[0] > self.edges[1] && self.edges[0] == 2 * self.edges[1] && !self.banded {
            notice("the header is taken to count each edge twice");
        } else if self.edges[0] > self.edges[1] {
            return Err(cut_short(format!("{} of the header's edges are missing", self.edges[0] - self.edges[1])));
        }
        let has_demands = self.demands.iter().any(Option::is_some);
        for (number, (demand, spacing)) in (1..).zip(self.demands.iter().zip(&self.spacings)) {
            if has_demands && demand.is_none() && self.banded {
                return Err(cut_short(format!("cell {number} has no demand, though others have")));
            } else if has_demands && demand.is_none() {
                notice("a node without a line \"n\" has a demand of 1");
            }
            let (spacing, place) = spacing.unwrap_or((1, self.header));
            let cell = Cell { demand: demand.unwrap_or(1), spacing };
            check_spacing(cell).map_err(|error| place.locate(error))?;
            self.builder = self.builder.cell(number.to_string(), cell.demand, cell.spacing);
        }
        self.builder.validate()
    }
}

pub(super) fn write(instance: &Instance) -> String {
    let (cells, links) = (instance.cells(), instance.links());
    let mut text = format!("p band {} {}\n", cells.len(), cells.len() + links.len());
    text.extend((1..).zip(cells).map(|(number, cell)| format!("e {number} {number} {}\n", cell.spacing)));
    text.extend(links.iter().map(|link| format!("e {} {} {}\n", link.cells[0] + 1, link.cells[1] + 1, link.distance)));
    text.extend((1..).zip(cells).map(|(number, cell)| format!("n {number} {}\n", cell.demand)));
    text
}
