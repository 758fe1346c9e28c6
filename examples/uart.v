// A UART: 8 data bits, no parity, one stop bit. A bit lasts divisor + 1 clocks.
module uart (
  input         clk,
  input         rst_n,
  input  [11:0] divisor,
  input  [7:0]  tx_data,
  input         tx_start,
  output        tx_busy,
  output        tx,
  input         rx,
  output [7:0]  rx_data,
  output        rx_valid,
  output        rx_error
);
  uart_sender sender (.clk(clk), .rst_n(rst_n), .divisor(divisor), .data(tx_data), .start(tx_start),
                      .busy(tx_busy), .line(tx));
  uart_receiver receiver (.clk(clk), .rst_n(rst_n), .divisor(divisor), .line(rx), .data(rx_data),
                          .valid(rx_valid), .error(rx_error));
endmodule

module uart_sender (
  input        clk,
  input        rst_n,
  input [11:0] divisor,
  input [7:0]  data,
  input        start,
  output       busy,
  output       line
);
  reg [8:0]  frame;
  reg [3:0]  bits_left;
  reg [11:0] wait_left;

  assign busy = bits_left != 0;
  assign line = frame[0];

  always @(posedge clk or negedge rst_n)
    if (!rst_n) begin
      frame     <= 9'h1ff;
      bits_left <= 0;
      wait_left <= 0;
    end else if (!busy) begin
      if (start) begin
        frame     <= {data, 1'b0};
        bits_left <= 10;
        wait_left <= divisor;
      end
    end else if (wait_left != 0) wait_left <= wait_left - 1;
    else begin
      frame     <= {1'b1, frame[8:1]};
      bits_left <= bits_left - 1;
      wait_left <= divisor;
    end
endmodule

module uart_receiver (
  input            clk,
  input            rst_n,
  input     [11:0] divisor,
  input            line,
  output reg [7:0] data,
  output reg       valid,
  output reg       error
);
  // The line comes from another clock, so it passes two flip-flops first.
  reg [1:0]  synced;
  reg [3:0]  bits_left;
  reg [11:0] wait_left;
  wire       level = synced[1];

  always @(posedge clk or negedge rst_n)
    if (!rst_n) begin
      synced    <= 2'b11;
      bits_left <= 0;
      wait_left <= 0;
      data      <= 0;
      valid     <= 0;
      error     <= 0;
    end else begin
      synced <= {synced[0], line};
      valid  <= 0;
      error  <= 0;
      if (bits_left == 0) begin
        // Half a bit on, every sample falls in the middle of its bit.
        if (!level) begin
          bits_left <= 10;
          wait_left <= divisor >> 1;
        end
      end else if (wait_left != 0) wait_left <= wait_left - 1;
      else begin
        wait_left <= divisor;
        bits_left <= bits_left - 1;
        if (bits_left == 10) begin
          if (level) bits_left <= 0;
        end else if (bits_left == 1) begin
          valid <= level;
          error <= !level;
        end else data <= {level, data[7:1]};
      end
    end
endmodule
