include "tautline.mzn";

predicate fzn_disjunctive(array[int] of var int: start, array[int] of var int: duration) =
  tautline_disjunctive(start, duration);

predicate fzn_disjunctive_imp(array[int] of var int: start, array[int] of var int: duration, var bool: b) =
  b <-> tautline_disjunctive(start, duration);
