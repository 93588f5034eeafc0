include "tautline.mzn";

predicate fzn_network_flow_cost(array[int, 1..2] of int: arcs, array[int] of int: balance, array[int] of int: weight,
                                array[int] of var int: flow, var int: total_cost) =
  tautline_network_flow_cost(tautline_ends(arcs, 1, balance), tautline_ends(arcs, 2, balance), weight, flow,
                             tautline_supplies(balance), total_cost);

predicate fzn_network_flow_cost_imp(array[int, 1..2] of int: arcs, array[int] of int: balance,
                                    array[int] of int: weight, array[int] of var int: flow, var int: total_cost,
                                    var bool: b) =
  b <-> (
    tautline_network_flow_cost(tautline_ends(arcs, 1, balance), tautline_ends(arcs, 2, balance), weight, flow,
                               tautline_supplies(balance), total_cost)
  );
