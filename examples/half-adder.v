module half_adder (input a, input b, output sum, output carry);
  sky130_fd_sc_hd__xor2_1 sum_gate (.A(a), .B(b), .X(sum));
  sky130_fd_sc_hd__and2_1 carry_gate (.A(a), .B(b), .X(carry));
endmodule
