include "tautline.mzn";

% Here not even a task without duration may stand inside another.
predicate fzn_disjunctive_strict(array[int] of var int: start, array[int] of var int: duration) =
  tautline_disjunctive(start, duration) /\
  forall(i, j in index_set(start) where i < j /\ (lb(duration[i]) <= 0 \/ lb(duration[j]) <= 0))(
    start[i] + duration[i] <= start[j] \/ start[j] + duration[j] <= start[i]
  );

predicate fzn_disjunctive_strict_imp(array[int] of var int: start, array[int] of var int: duration, var bool: b) =
  b <-> (
    tautline_disjunctive(start, duration) /\
    forall(i, j in index_set(start) where i < j /\ (lb(duration[i]) <= 0 \/ lb(duration[j]) <= 0))(
      start[i] + duration[i] <= start[j] \/ start[j] + duration[j] <= start[i]
    )
  );
