//! Compiles and runs the Rust blocks of the README and the manual as tests.

macro_rules! pages {
    ($($name:ident $path:literal)*) => {$(
        #[cfg(doctest)]
        #[doc = include_str!(concat!("../", $path))]
        mod $name {}
    )*};
}

pages! {
    readme "README.md"
    tutorial "docs/tutorial.md"
    constraints "docs/constraints.md"
    search "docs/search.md"
    modelling "docs/modelling.md"
    presolve "docs/presolve.md"
    extending "docs/extending.md"
    local_search "docs/local-search.md"
    pairwise_costs "docs/pairwise-costs.md"
    flow "docs/flow.md"
    fap "docs/fap.md"
    demand "docs/demand.md"
    subscription "docs/subscription.md"
    tariff "docs/tariff.md"
    tvbp "docs/tvbp.md"
    minizinc "docs/minizinc.md"
}
