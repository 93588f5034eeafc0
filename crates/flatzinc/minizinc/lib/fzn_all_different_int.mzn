include "tautline.mzn";

predicate fzn_all_different_int(array[int] of var int: xs) =
  tautline_all_different(xs);

predicate fzn_all_different_int_imp(array[int] of var int: xs, var bool: b) =
  b <-> tautline_all_different(xs);
