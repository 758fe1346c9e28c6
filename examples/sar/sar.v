// A 6-bit successive-approximation ADC. The DAC and the comparator are in analog.spice:
//   lcomp build sar.v analog.spice --constraints sar.yaml
module sar (
  inout        avdd,
  inout        avss,
  inout        vin,
  inout        vref,
  inout        vcm,
  input        clk,
  input        rst_n,
  input        start,
  output [5:0] code,
  output       done
);
  wire       top, sample, strobe, above, below;
  wire [5:0] trial;

  dac dac (.top(top), .vin(vin), .vref(vref), .sample(sample), .b(trial), .avdd(avdd), .avss(avss));
  comparator comparator (.inp(top), .inn(vcm), .clk(strobe), .outp(above), .outn(below), .avdd(avdd), .avss(avss));
  control control (.clk(clk), .rst_n(rst_n), .start(start), .above(above), .below(below),
                   .sample(sample), .strobe(strobe), .trial(trial), .code(code), .done(done));
endmodule

// The input is sampled at mid-scale, and the search then brings the top plate to vcm. Each bit takes two clock
// periods: one for the DAC to settle and one for the comparator to decide.
module control (
  input            clk,
  input            rst_n,
  input            start,
  input            above,
  input            below,
  output reg       sample,
  output reg       strobe,
  output reg [5:0] trial,
  output reg [5:0] code,
  output reg       done
);
  localparam [5:0] MIDDLE = 6'b100000;
  reg  [5:0] weight;
  wire [5:0] decided = above && !below ? trial & ~weight : trial;

  always @(posedge clk or negedge rst_n)
    if (!rst_n) begin
      {sample, strobe, done} <= 3'b100;
      {trial, weight, code} <= {MIDDLE, 12'b0};
    end else if (sample) begin
      {sample, done} <= {!start, 1'b0};
      weight <= MIDDLE;
    end else if (!strobe) strobe <= 1;
    else begin
      strobe <= 0;
      weight <= weight >> 1;
      trial <= weight[0] ? MIDDLE : decided | weight >> 1;
      // A higher input needs a lower DAC code.
      if (weight[0]) {sample, done, code} <= {2'b11, ~decided};
    end
endmodule
