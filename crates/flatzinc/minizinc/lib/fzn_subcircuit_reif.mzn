include "tautline.mzn";

predicate fzn_subcircuit_reif(array[int] of var int: xs, var bool: b) =
  b <-> tautline_subcircuit(xs, tautline_first(index_set(xs)));
