// A rover crosses a ridge to its base. On each stretch it takes the slope, which
// is quick but may wreck it, or the track, where it may get stuck for a day.
//
//   flyfast rover.pm rover.props
//   flyfast rover.pm rover.props -prop in_time -exportstrat plan.csv
mdp

const int stretches = 3;

module rover
  left    : [0..stretches] init stretches;
  wrecked : bool;

  [slope] left>0 & !wrecked -> 0.9 : (left'=left-1) + 0.1 : (wrecked'=true);
  [track] left>0 & !wrecked -> 0.6 : (left'=left-1) + 0.4 : true;
  [wait]  left>0 & !wrecked -> true;
endmodule

label "base" = left=0;

rewards "fuel"
  [slope] true : 3;
  [track] true : 1;
endrewards
