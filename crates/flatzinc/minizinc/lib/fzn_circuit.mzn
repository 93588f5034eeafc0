include "tautline.mzn";

% In MiniZinc's circuit no node is its own successor, not even a single one.
predicate fzn_circuit(array[int] of var int: xs) =
  length(xs) != 1 /\ tautline_circuit(xs, tautline_first(index_set(xs)));

predicate fzn_circuit_imp(array[int] of var int: xs, var bool: b) =
  b <-> (
    length(xs) != 1 /\ tautline_circuit(xs, tautline_first(index_set(xs)))
  );
