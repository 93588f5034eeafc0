include "tautline.mzn";

predicate fzn_nvalue(var int: n, array[int] of var int: xs) =
  tautline_nvalue(n, xs);

predicate fzn_nvalue_imp(var int: n, array[int] of var int: xs, var bool: b) =
  b <-> tautline_nvalue(n, xs);
