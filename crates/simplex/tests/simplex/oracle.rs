//! Linear programs in exact arithmetic.

pub type Rational = num_rational::Ratio<i128>;

pub const ZERO: Rational = Rational::ZERO;

#[derive(Clone, Debug)]
pub struct Column {
    pub cost: i128,
    pub lower: i128,
    pub upper: i128,
}

#[derive(Clone, Debug)]
pub struct Row {
    pub lower: Option<i128>,
    pub upper: Option<i128>,
    /// One for each column.
    pub coefficients: Vec<i128>,
}

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
}

impl Program {
    /// The optimum, if there is a solution, by a dual simplex on a dense tableau with Bland's rule.
    pub fn optimum(&self) -> Option<Rational> {
        // Measure each column from its cheaper bound. A line is then `constant + Σ coefficient·z ≥ 0`, constant last.
        let size = self.columns.len();
        let line = |coefficients: &[i128], sign: i128, bound: i128| {
            let (mut line, mut constant) = (Vec::new(), -bound);
            for (column, &coefficient) in self.columns.iter().zip(coefficients) {
                let (origin, way) = if column.cost < 0 { (column.upper, -1) } else { (column.lower, 1) };
                line.push(sign * way * coefficient);
                constant += coefficient * origin;
            }
            line.into_iter().chain([sign * constant]).map(Rational::from).collect::<Vec<_>>()
        };
        let mut lines = Vec::new();
        for (index, column) in self.columns.iter().enumerate() {
            let unit: Vec<_> = (0..size).map(|other| i128::from(other == index)).collect();
            lines.push(if column.cost < 0 { line(&unit, 1, column.lower) } else { line(&unit, -1, column.upper) });
        }
        for row in &self.rows {
            lines.extend(row.lower.map(|lower| line(&row.coefficients, 1, lower)));
            lines.extend(row.upper.map(|upper| line(&row.coefficients, -1, upper)));
        }
        let mut objective = line(&self.columns.iter().map(|column| column.cost).collect::<Vec<_>>(), 1, 0);
        let mut nonbasic: Vec<_> = (0..size).collect();
        let mut basic: Vec<_> = (size..size + lines.len()).collect();
        while let Some(leaving) = (0..lines.len()).filter(|&at| lines[at][size] < ZERO).min_by_key(|&at| basic[at]) {
            let candidates = (0..size).filter(|&at| lines[leaving][at] > ZERO);
            let entering = candidates.min_by_key(|&at| (objective[at] / lines[leaving][at], nonbasic[at]))?;
            let pivot = lines[leaving][entering];
            let mut solved: Vec<_> = lines[leaving].iter().map(|entry| -entry / pivot).collect();
            solved[entering] = pivot.recip();
            for line in lines.iter_mut().chain([&mut objective]).filter(|line| line[entering] != ZERO) {
                let factor = std::mem::replace(&mut line[entering], ZERO);
                line.iter_mut().zip(&solved).for_each(|(entry, term)| *entry += factor * term);
            }
            lines[leaving] = solved;
            std::mem::swap(&mut basic[leaving], &mut nonbasic[entering]);
        }
        Some(objective[size])
    }

    /// `yᵀA` in one column.
    pub fn combined(&self, multipliers: &[Rational], column: usize) -> Rational {
        self.rows.iter().zip(multipliers).map(|(row, multiplier)| multiplier * row.coefficients[column]).sum()
    }

    /// The bound of the crate's documentation, with the costs times `weight`.
    pub fn bound(&self, multipliers: &[Rational], weight: i128) -> Rational {
        let mut bound = ZERO;
        for (row, &multiplier) in self.rows.iter().zip(multipliers).filter(|&(_, &multiplier)| multiplier != ZERO) {
            bound += multiplier * if multiplier > ZERO { row.lower } else { row.upper }.expect("a finite bound");
        }
        for (index, column) in self.columns.iter().enumerate() {
            let reduced = -self.combined(multipliers, index) + weight * column.cost;
            bound += reduced * if reduced > ZERO { column.lower } else { column.upper };
        }
        bound
    }
}

/// The simple fraction of which `value` is a rounding, by continued fractions.
pub fn fraction(value: f64) -> Rational {
    let (mut older, mut newer, mut rest) = ((0, 1), (1, 0), value);
    loop {
        let whole = rest.round();
        (older, newer) = (newer, (whole as i128 * newer.0 + older.0, whole as i128 * newer.1 + older.1));
        let fraction = Rational::new(newer.0, newer.1);
        if (float(fraction) - value).abs() <= 1e-11 * (1.0 + value.abs()) {
            return fraction;
        }
        rest = (rest - whole).recip();
    }
}

pub fn float(value: Rational) -> f64 {
    *value.numer() as f64 / *value.denom() as f64
}
