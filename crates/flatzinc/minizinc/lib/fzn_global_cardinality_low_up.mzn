include "tautline.mzn";

predicate fzn_global_cardinality_low_up(array[int] of var int: xs, array[int] of int: cover,
                                        array[int] of int: lower_bound, array[int] of int: upper_bound) =
  tautline_distribute(xs, cover, lower_bound, upper_bound);

predicate fzn_global_cardinality_low_up_imp(array[int] of var int: xs, array[int] of int: cover,
                                            array[int] of int: lower_bound, array[int] of int: upper_bound,
                                            var bool: b) =
  b <-> tautline_distribute(xs, cover, lower_bound, upper_bound);
