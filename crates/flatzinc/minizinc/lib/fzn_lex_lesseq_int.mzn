include "tautline.mzn";

predicate fzn_lex_lesseq_int(array[int] of var int: xs, array[int] of var int: ys) =
  tautline_lex_lesseq(xs, ys);

predicate fzn_lex_lesseq_int_imp(array[int] of var int: xs, array[int] of var int: ys, var bool: b) =
  b <-> tautline_lex_lesseq(xs, ys);
