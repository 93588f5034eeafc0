//! Arithmetic on blocks of floats, in a form that the compiler turns into vector instructions.

const WIDTH: usize = 16;

/// Sixteen floats that the compiler keeps in vector registers.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(super) struct Lanes(pub [f32; WIDTH]);

impl Lanes {
    pub const ZERO: Lanes = Lanes([0.0; WIDTH]);

    /// Packs `values`, with zeros after the last.
    pub fn pack(values: impl ExactSizeIterator<Item = f32>) -> Vec<Lanes> {
        let mut packed = vec![Lanes::ZERO; values.len().div_ceil(WIDTH)];
        Lanes::each_mut(&mut packed).zip(values).for_each(|(lane, value)| *lane = value);
        packed
    }

    #[inline(always)]
    pub fn each_mut(packed: &mut [Lanes]) -> impl Iterator<Item = &mut f32> {
        packed.iter_mut().flat_map(|lanes| &mut lanes.0)
    }

    #[inline(always)]
    pub fn splat(value: f32) -> Lanes {
        Lanes([value; WIDTH])
    }

    #[inline(always)]
    fn zip(mut self, other: Lanes, combine: impl Fn(f32, f32) -> f32) -> Lanes {
        for lane in 0..WIDTH {
            self.0[lane] = combine(self.0[lane], other.0[lane]);
        }
        self
    }

    #[inline(always)]
    pub fn min(self, other: Lanes) -> Lanes {
        self.zip(other, |a, b| if a < b { a } else { b })
    }

    #[inline(always)]
    pub fn max(self, other: Lanes) -> Lanes {
        self.zip(other, |a, b| if a > b { a } else { b })
    }

    #[inline(always)]
    pub fn positive_part(self) -> Lanes {
        self.max(Lanes::ZERO)
    }

    /// These values where `test` is positive, and zero elsewhere.
    #[inline(always)]
    pub fn where_positive(self, test: Lanes) -> Lanes {
        self.zip(test, |value, test| if test > 0.0 { value } else { 0.0 })
    }

    #[inline(always)]
    pub fn sum(self) -> f32 {
        // Without the barrier the compiler splits the loop that built `self` into narrow vectors.
        let all = std::hint::black_box(self).0;
        let half: [f32; 8] = std::array::from_fn(|lane| all[lane] + all[lane + 8]);
        let quarter: [f32; 4] = std::array::from_fn(|lane| half[lane] + half[lane + 4]);
        (quarter[0] + quarter[2]) + (quarter[1] + quarter[3])
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $symbol:tt) => {
        impl std::ops::$trait for Lanes {
            type Output = Lanes;

            #[inline(always)]
            fn $method(self, other: Lanes) -> Lanes {
                self.zip(other, |a, b| a $symbol b)
            }
        }
    };
}
operator!(Add, add, +);
operator!(Sub, sub, -);
operator!(Mul, mul, *);
