// A reaction network: a gene is transcribed to mRNA, which is translated to
// protein, and both decay. Neither count has a bound. Times are in minutes.
//
//   flyfast gene.pm gene.props -const T=10
//   flyfast gene.pm gene.props -prop abundant -const T=0:1:40 -plot abundant.svg
ctmc

const double transcribe = 2;
const double translate = 1.5;
const double mrna_decay = 1;
const double protein_decay = 0.1;

module cell
  mrna    : int;
  protein : int;

  [transcription] true      -> transcribe            : (mrna'=mrna+1);
  [translation]   mrna>0    -> translate*mrna        : (protein'=protein+1);
  []              mrna>0    -> mrna_decay*mrna       : (mrna'=mrna-1);
  []              protein>0 -> protein_decay*protein : (protein'=protein-1);
endmodule

rewards "protein"
  true : protein;
endrewards
