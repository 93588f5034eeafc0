include "tautline.mzn";

predicate fzn_cumulative(array[int] of var int: start, array[int] of var int: duration, array[int] of var int: resource,
                         var int: capacity) =
  tautline_cumulative(start, duration, resource, capacity);

predicate fzn_cumulative_imp(array[int] of var int: start, array[int] of var int: duration,
                             array[int] of var int: resource, var int: capacity, var bool: b) =
  b <-> tautline_cumulative(start, duration, resource, capacity);
