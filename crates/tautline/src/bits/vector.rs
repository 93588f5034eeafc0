//! The choice of instruction set at run time, and the one vector operation that compilers do not find by themselves.
//!
//! Everything else is plain code. It is inlined into [`Job::run`] or [`vectorized`], and so compiled once for each
//! instruction set. All do the same operations in the same order, so results do not depend on the processor.
//!
//! # Safety
//! A value of `Avx2` or `Avx512` is made only in a function compiled with those features, and such a function is called
//! only after the processor has been asked for them. Holding the value therefore proves that its instructions exist.
#![allow(unsafe_code)]

pub(crate) const LANES: usize = 16;

pub(crate) type Block = [i32; LANES];

/// As [`std::array::from_fn`], which is not always inlined and then runs lane by lane.
#[inline(always)]
pub(crate) fn lanewise<const N: usize>(lane: impl Fn(usize) -> i32) -> [i32; N] {
    let mut lanes = [0; N];
    let mut index = 0;
    while index < N {
        lanes[index] = lane(index);
        index += 1;
    }
    lanes
}

pub(crate) trait Lanes: Copy {
    /// Bit `i` says whether `first[i] + second[i] <= limit`.
    fn sums_at_most(self, first: &Block, second: &Block, limit: i32) -> u16;
}

/// Work to compile for each instruction set. Mark `run`, and all that is hot below it, `#[inline(always)]`.
pub(crate) trait Job {
    fn run(self, lanes: impl Lanes);
}

/// Runs the job with the widest vectors that this processor has.
pub(crate) fn dispatch(job: impl Job) {
    #[cfg(target_arch = "x86_64")]
    {
        if x86::has_avx512() {
            // SAFETY: the features were just detected.
            return unsafe { x86::run_avx512(job) };
        }
        if x86::has_avx2() {
            // SAFETY: the features were just detected.
            return unsafe { x86::run_avx2(job) };
        }
    }
    job.run(Portable);
}

/// Calls `work` with AVX2 where the processor has it. It must be `#[inline(always)]` down to its loops to gain anything.
///
/// This is for short loops over floats, which AVX-512 slows: the tariff search on 20 contracts for 200 services takes
/// 30 ms with AVX2, 33 ms with AVX-512 and 45 ms with neither.
#[inline(always)]
pub fn vectorized<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if x86::has_avx2() {
        // SAFETY: the features were just detected.
        return unsafe { x86::call_avx2(work) };
    }
    work()
}

#[derive(Clone, Copy)]
struct Portable;

impl Lanes for Portable {
    #[inline(always)]
    fn sums_at_most(self, first: &Block, second: &Block, limit: i32) -> u16 {
        (0..LANES).fold(0, |bits, lane| bits | u16::from(first[lane].wrapping_add(second[lane]) <= limit) << lane)
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use super::{Block, Job, Lanes};

    #[inline]
    pub fn has_avx2() -> bool {
        is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi1") && is_x86_feature_detected!("popcnt")
    }

    pub fn has_avx512() -> bool {
        has_avx2() && is_x86_feature_detected!("avx512f")
    }

    #[target_feature(enable = "avx2,bmi1,popcnt")]
    pub fn run_avx2(job: impl Job) {
        job.run(Avx2);
    }

    #[target_feature(enable = "avx2,bmi1,popcnt")]
    pub fn call_avx2<R>(work: impl FnOnce() -> R) -> R {
        work()
    }

    #[target_feature(enable = "avx512f,avx2,bmi1,popcnt")]
    pub fn run_avx512(job: impl Job) {
        job.run(Avx512);
    }

    #[derive(Clone, Copy)]
    struct Avx2;

    impl Lanes for Avx2 {
        #[inline(always)]
        fn sums_at_most(self, first: &Block, second: &Block, limit: i32) -> u16 {
            let mut above = 0;
            for half in [0, 8] {
                // SAFETY: `self` proves AVX2, and each unaligned load reads eight of a block's sixteen lanes.
                above |= unsafe {
                    let first = _mm256_loadu_si256(first[half..].as_ptr().cast());
                    let second = _mm256_loadu_si256(second[half..].as_ptr().cast());
                    let above = _mm256_cmpgt_epi32(_mm256_add_epi32(first, second), _mm256_set1_epi32(limit));
                    _mm256_movemask_ps(_mm256_castsi256_ps(above)) << half
                };
            }
            !above as u16
        }
    }

    #[derive(Clone, Copy)]
    struct Avx512;

    impl Lanes for Avx512 {
        #[inline(always)]
        fn sums_at_most(self, first: &Block, second: &Block, limit: i32) -> u16 {
            // SAFETY: `self` proves AVX-512F, and each unaligned load reads exactly one block.
            unsafe {
                let first = _mm512_loadu_si512(first.as_ptr().cast());
                let second = _mm512_loadu_si512(second.as_ptr().cast());
                _mm512_cmple_epi32_mask(_mm512_add_epi32(first, second), _mm512_set1_epi32(limit))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct AgreesWithPortable;

    impl Job for AgreesWithPortable {
        fn run(self, lanes: impl Lanes) {
            let mut random = fastrand::Rng::with_seed(1);
            for _ in 0..200 {
                let [first, second]: [Block; 2] = [(); 2].map(|()| std::array::from_fn(|_| random.i32(-5..5)));
                let limit = random.i32(-5..5);
                assert_eq!(lanes.sums_at_most(&first, &second, limit), Portable.sums_at_most(&first, &second, limit));
            }
        }
    }

    #[test]
    fn every_instruction_set_gives_the_same_bits() {
        assert_eq!(Portable.sums_at_most(&std::array::from_fn(|lane| lane as i32), &[1; LANES], 3), 0b111);
        dispatch(AgreesWithPortable);
        #[cfg(target_arch = "x86_64")]
        if x86::has_avx2() {
            // SAFETY: the features were just detected.
            unsafe { x86::run_avx2(AgreesWithPortable) };
        }
    }
}
