include "tautline.mzn";

% The standard library's reified form is false where all are absent, unlike its plain one.
predicate fzn_alternative_reif(var opt int: span_start, var int: span_duration,
                               array[int] of var opt int: start, array[int] of var int: duration, var bool: b) =
  b <-> (
    (occurs(span_start) \/ span_duration = 0) /\
    tautline_alternative([deopt(span_start)] ++ [deopt(s) | s in start], [span_duration] ++ array1d(duration),
                         [occurs(span_start)] ++ [occurs(s) | s in start])
  );
