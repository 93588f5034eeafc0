include "tautline.mzn";

predicate fzn_global_cardinality(array[int] of var int: xs, array[int] of int: cover, array[int] of var int: count) =
  tautline_global_cardinality(xs, cover, count);

predicate fzn_global_cardinality_imp(array[int] of var int: xs, array[int] of int: cover, array[int] of var int: count,
                                     var bool: b) =
  b <-> tautline_global_cardinality(xs, cover, count);
