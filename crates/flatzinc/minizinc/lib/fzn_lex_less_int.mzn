include "tautline.mzn";

predicate fzn_lex_less_int(array[int] of var int: xs, array[int] of var int: ys) =
  tautline_lex_less(xs, ys);

predicate fzn_lex_less_int_imp(array[int] of var int: xs, array[int] of var int: ys, var bool: b) =
  b <-> tautline_lex_less(xs, ys);
