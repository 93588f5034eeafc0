include "tautline.mzn";

predicate fzn_cumulative_opt(array[int] of var opt int: start, array[int] of var int: duration,
                             array[int] of var int: resource, var int: capacity) =
  tautline_cumulative([deopt(s) | s in start], duration,
                      [resource[i] * occurs(start[i]) | i in index_set(start)], capacity);
