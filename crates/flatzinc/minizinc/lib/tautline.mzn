% The constraints of fzn-tautline beyond the built-ins, each also reified.
%
% The `_imp` forms of the globals lead to these reified ones, which fzn-tautline half-reifies where that is sound. MiniZinc
% 2.6 takes some contexts for positive that are not, so its own choice is not relied on.

predicate tautline_all_different(array[int] of var int: x);
predicate tautline_all_different_reif(array[int] of var int: x, var bool: holds);

predicate tautline_all_different_except(array[int] of var int: x, set of int: except);
predicate tautline_all_different_except_reif(array[int] of var int: x, set of int: except, var bool: holds);

% The nodes count from `first`.
predicate tautline_circuit(array[int] of var int: x, int: first);
predicate tautline_circuit_reif(array[int] of var int: x, int: first, var bool: holds);

predicate tautline_subcircuit(array[int] of var int: x, int: first);
predicate tautline_subcircuit_reif(array[int] of var int: x, int: first, var bool: holds);

predicate tautline_cumulative(array[int] of var int: start, array[int] of var int: duration,
                              array[int] of var int: demand, var int: capacity);
predicate tautline_cumulative_reif(array[int] of var int: start, array[int] of var int: duration,
                                   array[int] of var int: demand, var int: capacity, var bool: holds);

% A task without duration may stand anywhere.
predicate tautline_disjunctive(array[int] of var int: start, array[int] of var int: duration);
predicate tautline_disjunctive_reif(array[int] of var int: start, array[int] of var int: duration, var bool: holds);

% Of two tasks that are present, one has ended when the other starts. No duration is negative.
predicate tautline_no_overlap(array[int] of var int: start, array[int] of var int: duration,
                              array[int] of var bool: present);
predicate tautline_no_overlap_reif(array[int] of var int: start, array[int] of var int: duration,
                                   array[int] of var bool: present, var bool: holds);

% `setup` has a row for each task, with the time that passes before each task that may come next.
predicate tautline_no_overlap_with_setups(array[int] of var int: start, array[int] of var int: duration,
                                          array[int] of var bool: present, array[int] of int: setup);
predicate tautline_no_overlap_with_setups_reif(array[int] of var int: start, array[int] of var int: duration,
                                               array[int] of var bool: present, array[int] of int: setup,
                                               var bool: holds);

% The first task is the span of the others, or one of them.
predicate tautline_span(array[int] of var int: start, array[int] of var int: duration, array[int] of var bool: present);
predicate tautline_span_reif(array[int] of var int: start, array[int] of var int: duration,
                             array[int] of var bool: present, var bool: holds);
predicate tautline_alternative(array[int] of var int: start, array[int] of var int: duration,
                               array[int] of var bool: present);
predicate tautline_alternative_reif(array[int] of var int: start, array[int] of var int: duration,
                                    array[int] of var bool: present, var bool: holds);

% A level starts at `initial`, changes at each time, and stays within `least..most`.
predicate tautline_reservoir(array[int] of var int: time, array[int] of var int: change, int: initial, int: least,
                             int: most);
predicate tautline_reservoir_reif(array[int] of var int: time, array[int] of var int: change, int: initial, int: least,
                                  int: most, var bool: holds);

% No size is negative.
predicate tautline_diffn(array[int] of var int: x, array[int] of var int: y, array[int] of var int: dx,
                         array[int] of var int: dy);
predicate tautline_diffn_reif(array[int] of var int: x, array[int] of var int: y, array[int] of var int: dx,
                              array[int] of var int: dy, var bool: holds);

% The bins count from `first`.
predicate tautline_bin_packing(array[int] of var int: bin, int: first, array[int] of int: weight,
                               array[int] of var int: load);
predicate tautline_bin_packing_reif(array[int] of var int: bin, int: first, array[int] of int: weight,
                                    array[int] of var int: load, var bool: holds);

% The rows follow each other in one list.
predicate tautline_table(array[int] of var int: x, array[int] of int: rows);
predicate tautline_table_reif(array[int] of var int: x, array[int] of int: rows, var bool: holds);

% `next` has a row for each state from 1, and a column for each symbol. State 0 rejects.
predicate tautline_regular(array[int] of var int: x, array[int] of int: symbols, array[int] of int: next, int: start,
                           set of int: accepting);
predicate tautline_regular_reif(array[int] of var int: x, array[int] of int: symbols, array[int] of int: next,
                                int: start, set of int: accepting, var bool: holds);

% The arrays are indexed from `f_first` and `g_first`.
predicate tautline_inverse(array[int] of var int: f, int: f_first, array[int] of var int: g, int: g_first);
predicate tautline_inverse_reif(array[int] of var int: f, int: f_first, array[int] of var int: g, int: g_first,
                                var bool: holds);

predicate tautline_lex_less(array[int] of var int: x, array[int] of var int: y);
predicate tautline_lex_less_reif(array[int] of var int: x, array[int] of var int: y, var bool: holds);

predicate tautline_lex_lesseq(array[int] of var int: x, array[int] of var int: y);
predicate tautline_lex_lesseq_reif(array[int] of var int: x, array[int] of var int: y, var bool: holds);

predicate tautline_global_cardinality(array[int] of var int: x, array[int] of int: cover,
                                      array[int] of var int: counts);
predicate tautline_global_cardinality_reif(array[int] of var int: x, array[int] of int: cover,
                                           array[int] of var int: counts, var bool: holds);

predicate tautline_distribute(array[int] of var int: x, array[int] of int: cover, array[int] of int: least,
                              array[int] of int: most);
predicate tautline_distribute_reif(array[int] of var int: x, array[int] of int: cover, array[int] of int: least,
                                   array[int] of int: most, var bool: holds);

predicate tautline_nvalue(var int: n, array[int] of var int: x);
predicate tautline_nvalue_reif(var int: n, array[int] of var int: x, var bool: holds);

predicate tautline_value_precedence(array[int] of var int: x, array[int] of int: chain);
predicate tautline_value_precedence_reif(array[int] of var int: x, array[int] of int: chain, var bool: holds);

% The nodes count from 0.
predicate tautline_network_flow(array[int] of int: tail, array[int] of int: head, array[int] of int: weight,
                                array[int] of var int: flow, array[int] of int: balance);
predicate tautline_network_flow_reif(array[int] of int: tail, array[int] of int: head, array[int] of int: weight,
                                     array[int] of var int: flow, array[int] of int: balance, var bool: holds);

predicate tautline_network_flow_cost(array[int] of int: tail, array[int] of int: head, array[int] of int: weight,
                                     array[int] of var int: flow, array[int] of int: balance, var int: cost);
predicate tautline_network_flow_cost_reif(array[int] of int: tail, array[int] of int: head, array[int] of int: weight,
                                          array[int] of var int: flow, array[int] of int: balance, var int: cost,
                                          var bool: holds);

function int: tautline_first(set of int: indices) = if card(indices) = 0 then 1 else min(indices) endif;

% One end of each arc. All that lies outside the nodes with a balance is one more node.
function array[int] of int: tautline_ends(array[int, int] of int: arc, int: side, array[int] of int: balance) =
  [if arc[a, side] in index_set(balance) then arc[a, side] - min(index_set(balance)) else length(balance) endif
   | a in index_set_1of2(arc)];

function array[int] of int: tautline_supplies(array[int] of int: balance) = array1d(balance) ++ [-sum(balance)];
