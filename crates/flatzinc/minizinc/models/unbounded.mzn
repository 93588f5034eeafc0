% Each unit that is made and sold earns more than it costs.
% expect: =====UNBOUNDED=====
var int: made;
var int: sold;
constraint 0 <= sold /\ sold <= made;
solve maximize 5 * sold - 3 * made;
