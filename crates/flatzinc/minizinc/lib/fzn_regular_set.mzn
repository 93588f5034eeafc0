include "tautline.mzn";

predicate fzn_regular_set(array[int] of var int: xs, int: Q, set of int: S, array[int, int] of int: d, int: q0,
                          set of int: F) =
  tautline_regular(xs, [symbol | symbol in S], array1d(d), q0, F);

predicate fzn_regular_set_imp(array[int] of var int: xs, int: Q, set of int: S, array[int, int] of int: d, int: q0,
                              set of int: F, var bool: b) =
  b <-> tautline_regular(xs, [symbol | symbol in S], array1d(d), q0, F);

% The older name. MiniZinc 2.10 declares it and expects its body in this file.
predicate fzn_regular(array[int] of var int: xs, int: Q, set of int: S, array[int, int] of int: d, int: q0,
                      set of int: F) =
  fzn_regular_set(xs, Q, S, d, q0, F);
