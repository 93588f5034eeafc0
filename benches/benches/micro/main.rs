//! Criterion benchmarks, one module a subject: `cargo bench -p tautline-benches -- FILTER`.

mod all_different;
mod bits;
mod consistency;
mod demand;
mod engine;
mod fap;
mod flow;
mod local_search;
mod subscription;
mod tariff;
mod tvbp;

fn main() {
    let mut criterion = criterion::Criterion::default().configure_from_args();
    all_different::benchmarks(&mut criterion);
    bits::benchmarks(&mut criterion);
    consistency::benchmarks(&mut criterion);
    demand::benchmarks(&mut criterion);
    engine::benchmarks(&mut criterion);
    fap::benchmarks(&mut criterion);
    flow::benchmarks(&mut criterion);
    local_search::benchmarks(&mut criterion);
    subscription::benchmarks(&mut criterion);
    tariff::benchmarks(&mut criterion);
    tvbp::benchmarks(&mut criterion);
    criterion.final_summary();
}
