include "tautline.mzn";

predicate fzn_network_flow(array[int, 1..2] of int: arcs, array[int] of int: balance, array[int] of var int: flow) =
  tautline_network_flow(tautline_ends(arcs, 1, balance), tautline_ends(arcs, 2, balance), [0 | f in flow], flow,
                        tautline_supplies(balance));

predicate fzn_network_flow_imp(array[int, 1..2] of int: arcs, array[int] of int: balance, array[int] of var int: flow,
                               var bool: b) =
  b <-> (
    tautline_network_flow(tautline_ends(arcs, 1, balance), tautline_ends(arcs, 2, balance), [0 | f in flow], flow,
                          tautline_supplies(balance))
  );
