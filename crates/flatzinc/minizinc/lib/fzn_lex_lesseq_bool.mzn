include "tautline.mzn";

predicate fzn_lex_lesseq_bool(array[int] of var bool: xs, array[int] of var bool: ys) =
  tautline_lex_lesseq([bool2int(v) | v in xs], [bool2int(v) | v in ys]);

predicate fzn_lex_lesseq_bool_imp(array[int] of var bool: xs, array[int] of var bool: ys, var bool: b) =
  b <-> tautline_lex_lesseq([bool2int(v) | v in xs], [bool2int(v) | v in ys]);
