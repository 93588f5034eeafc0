% The first that is true or, if none is, the first.
predicate fzn_maximum_arg_bool(array[int] of var bool: xs, var int: idx) =
  let { int: first = min(index_set(xs)); } in
  idx in index_set(xs) /\
  forall(i in index_set(xs))(xs[i] -> idx <= i) /\
  forall(i in index_set(xs) where i > first)((idx = i -> xs[i]) /\ (xs[i] -> idx > first \/ xs[first]));
