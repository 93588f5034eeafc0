//! A bounded dual simplex for branch and bound: bounds and costs change, and rows come and go, without a cold start.
//!
//! It minimises `c·x` subject to `l ≤ x ≤ u` and `L ≤ Ax ≤ U`. Column bounds are finite; row bounds need not be.
//!
//! ```
//! use tautline_simplex::{Limits, Simplex, Status};
//!
//! let mut lp = Simplex::new();
//! let x = lp.add_column(2.0, 0.0, 4.0)?;
//! let y = lp.add_column(3.0, 0.0, 4.0)?;
//! lp.add_row(5.0, f64::INFINITY, [(x, 1.0), (y, 1.0)])?;
//! assert_eq!(lp.solve(Limits::new())?, Status::Optimal);
//! assert_eq!((lp.objective(), lp.values(), lp.duals()), (11.0, vec![4.0, 1.0], vec![3.0]));
//!
//! lp.set_column_bounds(y, 0.0, 0.0)?;
//! assert_eq!(lp.solve(Limits::new())?, Status::Infeasible);
//! assert_eq!(lp.farkas_ray(), Some(&[(0, 1.0)][..]));
//! # Ok::<(), tautline_simplex::Error>(())
//! ```
//!
//! # Signs
//!
//! A positive multiplier `yᵢ` uses the lower bound of its row, and a negative one the upper bound. With the reduced
//! costs `d = c − Aᵀy`, any `y` at all gives a lower bound on the objective:
//!
//! ```text
//! Σᵢ yᵢ·(Lᵢ if yᵢ > 0, else Uᵢ)  +  Σⱼ dⱼ·(lⱼ if dⱼ > 0, else uⱼ)
//! ```
//!
//! A Farkas ray is a `y` that makes this sum positive when `c = 0`. Neither duals nor rays ever use an infinite bound,
//! so a caller can round them and work the sum out again exactly. Everything is in the caller's own units.

mod basis;
mod dual;
mod error;
mod limits;
mod lu;
mod program;
mod scaling;
mod simplex;
mod solution;
mod sparse;

pub use basis::{Basis, BasisStatus};
pub use error::{Error, MAX_MAGNITUDE};
pub use limits::{Limits, Status};
pub use simplex::Simplex;
pub use solution::Variable;
