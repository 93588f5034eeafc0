% expect: _objective = 13;
% Three batches in an oven that must cool between them, with dough that is delivered twice.
include "tautline.mzn";
array[1..3] of int: baking = [3, 2, 4];
array[1..3] of var 0..20: start;
constraint tautline_no_overlap_with_setups(start, baking, [true, true, true], [0, 1, 2, 3, 0, 1, 2, 3, 0]);
constraint tautline_reservoir(start ++ [9], [-2, -2, -2, 4], 4, 0, 6);
solve minimize max(b in 1..3)(start[b] + baking[b]) + bool2int(start[3] != 9) * 2;
