include "tautline.mzn";

predicate fzn_bin_packing_capa(array[int] of int: capacity, array[int] of var int: bin, array[int] of int: weight) =
  tautline_bin_packing(bin, tautline_first(index_set(capacity)), weight,
                       [let { var 0..room: load } in load | room in capacity]);
