include "tautline.mzn";

predicate fzn_bin_packing_load(array[int] of var int: load, array[int] of var int: bin, array[int] of int: weight) =
  tautline_bin_packing(bin, tautline_first(index_set(load)), weight, load);
