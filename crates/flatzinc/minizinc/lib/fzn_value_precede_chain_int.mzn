include "tautline.mzn";

predicate fzn_value_precede_chain_int(array[int] of int: order, array[int] of var int: xs) =
  tautline_value_precedence(xs, order);

predicate fzn_value_precede_chain_int_imp(array[int] of int: order, array[int] of var int: xs, var bool: b) =
  b <-> tautline_value_precedence(xs, order);
