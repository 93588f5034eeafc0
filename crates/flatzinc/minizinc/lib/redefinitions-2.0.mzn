% Under its own name, MiniZinc 2.6 can simplify a reified clause away wrongly.
predicate bool_clause_reif(array[int] of var bool: xs, array[int] of var bool: ys, var bool: b) =
  tautline_clause_reif(xs, ys, b);
predicate tautline_clause_reif(array[int] of var bool: xs, array[int] of var bool: ys, var bool: b);

predicate array_int_maximum(var int: m, array[int] of var int: xs);
predicate array_int_minimum(var int: m, array[int] of var int: xs);

predicate array_float_maximum(var float: m, array[int] of var float: xs) =
  abort("float variables are not supported: Tautline solves integer and Boolean models");
predicate array_float_minimum(var float: m, array[int] of var float: xs) = array_float_maximum(m, xs);
