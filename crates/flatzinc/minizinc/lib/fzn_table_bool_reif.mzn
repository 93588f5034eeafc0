include "tautline.mzn";

predicate fzn_table_bool_reif(array[int] of var bool: xs, array[int, int] of bool: tuples, var bool: b) =
  b <-> (
    if length(xs) = 0 then card(index_set_1of2(tuples)) > 0
    else tautline_table([bool2int(v) | v in xs], [bool2int(v) | v in tuples]) endif
  );
