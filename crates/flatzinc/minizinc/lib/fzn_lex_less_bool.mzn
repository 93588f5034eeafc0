include "tautline.mzn";

predicate fzn_lex_less_bool(array[int] of var bool: xs, array[int] of var bool: ys) =
  tautline_lex_less([bool2int(v) | v in xs], [bool2int(v) | v in ys]);

predicate fzn_lex_less_bool_imp(array[int] of var bool: xs, array[int] of var bool: ys, var bool: b) =
  b <-> tautline_lex_less([bool2int(v) | v in xs], [bool2int(v) | v in ys]);
