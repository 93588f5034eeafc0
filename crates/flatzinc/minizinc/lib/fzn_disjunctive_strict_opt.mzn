include "tautline.mzn";

predicate fzn_disjunctive_strict_opt(array[int] of var opt int: start, array[int] of var int: duration) =
  tautline_no_overlap([deopt(s) | s in start], duration, [occurs(s) | s in start]);
