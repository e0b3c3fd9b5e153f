// A repairable system: three pumps wear out, and one crew mends them, one at a
// time. The plant is down while no pump works. Times are in hours.
//
//   flyfast pumps.pm pumps.props -const T=1000
//   flyfast pumps.pm pumps.props -prop outage -const T=0:500:20000 -plot outage.svg
ctmc

const double wear = 1/200;
const double mend = 1/10;

module pumps
  working : [0..3] init 3;

  [fail]   working>0 -> working*wear : (working'=working-1);
  [repair] working<3 -> mend         : (working'=working+1);
endmodule

label "down" = working=0;

rewards "cost"
  working=0     : 500; // per hour
  [repair] true : 80;  // per repair
endrewards
