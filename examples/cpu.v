// A small RISC-V CPU: the RV32E instructions, with 16 registers, but for FENCE, ECALL and EBREAK, which do nothing.
// An instruction takes three states and a load or store one more. Code and data share one bus: the CPU holds
// `request` until the memory answers with `ready`.
module cpu (
  input         clk,
  input         rst_n,
  output        request,
  output [31:0] address,
  output [3:0]  write_bytes,
  output [31:0] write_data,
  input  [31:0] read_data,
  input         ready
);
  localparam FETCH = 2'd0, DECODE = 2'd1, EXECUTE = 2'd2, MEMORY = 2'd3;

  reg [1:0]  state;
  reg [31:0] pc, instruction, a, b, target;
  reg [31:0] registers [1:15];

  wire [4:0] opcode = instruction[6:2];
  wire [2:0] funct3 = instruction[14:12];
  wire [3:0] rd = instruction[10:7], rs1 = instruction[18:15], rs2 = instruction[23:20];
  wire is_load  = opcode == 5'b00000, is_immediate = opcode == 5'b00100, is_auipc = opcode == 5'b00101;
  wire is_store = opcode == 5'b01000, is_register  = opcode == 5'b01100, is_lui   = opcode == 5'b01101;
  wire is_branch = opcode == 5'b11000, is_jalr     = opcode == 5'b11001, is_jal   = opcode == 5'b11011;

  wire sign = instruction[31];
  wire [31:0] immediate =
    is_lui || is_auipc ? {instruction[31:12], 12'b0} :
    is_jal             ? {{12{sign}}, instruction[19:12], instruction[20], instruction[30:21], 1'b0} :
    is_branch          ? {{20{sign}}, instruction[7], instruction[30:25], instruction[11:8], 1'b0} :
    is_store           ? {{20{sign}}, instruction[31:25], instruction[11:7]} :
                         {{20{sign}}, instruction[31:20]};

  wire [31:0] computed;
  wire        taken;
  cpu_alu alu (.a(a), .b(b), .funct3(funct3), .alternate(instruction[30] && (is_register || funct3 == 3'b101)),
               .result(computed), .taken(taken));

  wire [31:0] next_pc = pc + 4;
  wire [31:0] sum = (is_lui ? 32'b0 : is_auipc || is_jal || is_branch ? pc : a) + immediate;

  wire [15:0] half = target[1] ? read_data[31:16] : read_data[15:0];
  wire [7:0]  octet = target[0] ? half[15:8] : half[7:0];
  wire [31:0] loaded = funct3[1] ? read_data :
                       funct3[0] ? {{16{half[15] && !funct3[2]}}, half} : {{24{octet[7] && !funct3[2]}}, octet};

  assign request     = state == FETCH || state == MEMORY;
  assign address     = state == FETCH ? pc : {target[31:2], 2'b00};
  assign write_data  = funct3[1] ? b : funct3[0] ? {2{b[15:0]}} : {4{b[7:0]}};
  assign write_bytes = state != MEMORY || !is_store ? 4'b0000 :
                       (funct3[1] ? 4'b1111 : funct3[0] ? 4'b0011 : 4'b0001) << target[1:0];

  wire writes = state == MEMORY ? ready && is_load :
                state == EXECUTE && (is_immediate || is_register || is_lui || is_auipc || is_jal || is_jalr);
  wire [31:0] result = is_load ? loaded : is_jal || is_jalr ? next_pc : is_lui || is_auipc ? sum : computed;

  always @(posedge clk) begin
    if (state == FETCH && ready) instruction <= read_data;
    if (state == DECODE) begin
      a <= rs1 == 0 ? 32'b0 : registers[rs1];
      b <= is_immediate ? immediate : rs2 == 0 ? 32'b0 : registers[rs2];
    end
    if (state == EXECUTE) target <= sum;
    if (writes && rd != 0) registers[rd] <= result;
  end

  always @(posedge clk or negedge rst_n)
    if (!rst_n) begin
      state <= FETCH;
      pc    <= 0;
    end else
      case (state)
        FETCH:   if (ready) state <= DECODE;
        DECODE:  state <= EXECUTE;
        EXECUTE: begin
          pc    <= is_jal || is_jalr || (is_branch && taken) ? {sum[31:2], 2'b00} : next_pc;
          state <= is_load || is_store ? MEMORY : FETCH;
        end
        MEMORY:  if (ready) state <= FETCH;
      endcase
endmodule

module cpu_alu (
  input      [31:0] a,
  input      [31:0] b,
  input      [2:0]  funct3,
  input             alternate,
  output reg [31:0] result,
  output            taken
);
  wire [32:0] difference = {1'b0, a} - {1'b0, b};
  wire below = difference[32];
  wire less = a[31] == b[31] ? below : a[31];

  assign taken = funct3[0] ^ (funct3[2] ? (funct3[1] ? below : less) : a == b);

  always @*
    case (funct3)
      3'b000: result = alternate ? difference[31:0] : a + b;
      3'b001: result = a << b[4:0];
      3'b010: result = less;
      3'b011: result = below;
      3'b100: result = a ^ b;
      3'b101: result = $signed({alternate && a[31], a}) >>> b[4:0];
      3'b110: result = a | b;
      3'b111: result = a & b;
    endcase
endmodule
