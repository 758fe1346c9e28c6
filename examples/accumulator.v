// An 8-bit accumulator: on each clock, total takes total + din, or zero while clear is high.

module adder8 (input [7:0] a, input [7:0] b, output [7:0] sum, output carry);
  wire [7:1] c;
  sky130_fd_sc_hd__ha_1 bit0 (.A(a[0]), .B(b[0]), .SUM(sum[0]), .COUT(c[1]));
  sky130_fd_sc_hd__fa_1 bit1 (.A(a[1]), .B(b[1]), .CIN(c[1]), .SUM(sum[1]), .COUT(c[2]));
  sky130_fd_sc_hd__fa_1 bit2 (.A(a[2]), .B(b[2]), .CIN(c[2]), .SUM(sum[2]), .COUT(c[3]));
  sky130_fd_sc_hd__fa_1 bit3 (.A(a[3]), .B(b[3]), .CIN(c[3]), .SUM(sum[3]), .COUT(c[4]));
  sky130_fd_sc_hd__fa_1 bit4 (.A(a[4]), .B(b[4]), .CIN(c[4]), .SUM(sum[4]), .COUT(c[5]));
  sky130_fd_sc_hd__fa_1 bit5 (.A(a[5]), .B(b[5]), .CIN(c[5]), .SUM(sum[5]), .COUT(c[6]));
  sky130_fd_sc_hd__fa_1 bit6 (.A(a[6]), .B(b[6]), .CIN(c[6]), .SUM(sum[6]), .COUT(c[7]));
  sky130_fd_sc_hd__fa_1 bit7 (.A(a[7]), .B(b[7]), .CIN(c[7]), .SUM(sum[7]), .COUT(carry));
endmodule

module clearable_flop (input clock, input clear, input d, output q);
  wire next;
  sky130_fd_sc_hd__nor2b_1 keep (.A(clear), .B_N(d), .Y(next));
  sky130_fd_sc_hd__dfxtp_1 flop (.CLK(clock), .D(next), .Q(q));
endmodule

module accumulator (
  input clk,
  input clear,
  input [7:0] din,
  output [7:0] total,
  output overflow
);
  wire clock, carry;
  wire [7:0] sum;

  sky130_fd_sc_hd__clkbuf_4 clock_buffer (.A(clk), .X(clock));
  adder8 alu (.a(total), .b(din), .sum(sum), .carry(carry));
  clearable_flop state [8:0] (.clock(clock), .clear(clear), .d({carry, sum}), .q({overflow, total}));
endmodule
