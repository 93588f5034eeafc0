include "tautline.mzn";

predicate fzn_seq_precede_chain_int_reif(array[int] of var int: xs, var bool: b) =
  b <-> (
    forall(value in xs)(value <= length(xs)) /\
    tautline_value_precedence(xs, [k | k in 1..length(xs)
                                  where exists(value in xs)(not has_bounds(value) \/ ub(value) >= k)])
  );
