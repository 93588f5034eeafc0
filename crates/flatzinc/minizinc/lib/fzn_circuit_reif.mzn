include "tautline.mzn";

predicate fzn_circuit_reif(array[int] of var int: xs, var bool: b) =
  b <-> (
    length(xs) != 1 /\ tautline_circuit(xs, tautline_first(index_set(xs)))
  );
