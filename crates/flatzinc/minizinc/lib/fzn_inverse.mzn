include "tautline.mzn";

predicate fzn_inverse(array[int] of var int: f, array[int] of var int: invf) =
  tautline_inverse(f, tautline_first(index_set(f)), invf, tautline_first(index_set(invf)));

predicate fzn_inverse_imp(array[int] of var int: f, array[int] of var int: invf, var bool: b) =
  b <-> tautline_inverse(f, tautline_first(index_set(f)), invf, tautline_first(index_set(invf)));
