include "tautline.mzn";

predicate fzn_bin_packing(int: capacity, array[int] of var int: bin, array[int] of int: weight) =
  if length(bin) = 0 then true else
    tautline_bin_packing(bin, lb_array(bin), weight,
                         [let { var 0..capacity: load } in load | b in lb_array(bin)..ub_array(bin)])
  endif;
