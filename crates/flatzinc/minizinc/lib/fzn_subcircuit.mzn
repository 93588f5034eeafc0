include "tautline.mzn";

predicate fzn_subcircuit(array[int] of var int: xs) =
  tautline_subcircuit(xs, tautline_first(index_set(xs)));

predicate fzn_subcircuit_imp(array[int] of var int: xs, var bool: b) =
  b <-> tautline_subcircuit(xs, tautline_first(index_set(xs)));
