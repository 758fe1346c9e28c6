// An 8-bit counter that can be loaded, with an asynchronous reset.
module counter (
  input            clk,
  input            rst_n,
  input            enable,
  input            load,
  input      [7:0] value,
  output reg [7:0] count,
  output           full
);
  assign full = &count;

  always @(posedge clk or negedge rst_n)
    if (!rst_n) count <= 0;
    else if (load) count <= value;
    else if (enable) count <= count + 1;
endmodule
