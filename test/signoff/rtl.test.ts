// The RTL examples: signed off, and their written netlists simulated by Icarus.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { lacks, lacksSignoff, lcomp, PASSES, ROOT, run, SKY130_HD, signoff } from "../support/outside.js";
import { buildCase, folderWith } from "../support/project.js";

const buildExample = (name, options = {}) =>
  buildCase({}, { netlists: [`${ROOT}/examples/${name}.v`], library: undefined, ...options });

function builtInModels() {
  const folder = folderWith();
  lcomp("stdcells", "--out", folder);
  return readFileSync(`${folder}/lc_sky130.v`, "utf8");
}

function foundryModels() {
  const path = `${folderWith()}/models.v`;
  run("yosys", "-q", "-p", `read_liberty -ignore_miss_func ${SKY130_HD}/sky130hd_tt.lib.gz; write_verilog ${path}`);
  return readFileSync(path, "utf8");
}

function simulate(...texts) {
  const folder = folderWith({ "all.v": texts.join("\n") });
  expect(run("iverilog", "-s", "bench", "-o", `${folder}/bench`, `${folder}/all.v`).stderr).toBe("");
  return run("vvp", `${folder}/bench`)
    .stdout.replace(/.*\$finish.*\n/, "")
    .trim();
}

// The two run side by side on random inputs; the line is looped back, with noise now and then.
const UART_BENCH = `module bench;
  reg clk = 0, rst_n = 1, start = 0, noise = 0; reg [11:0] divisor = 3; reg [7:0] data = 0;
  wire [11:0] rtl, gates; integer cycle, differences = 0, bytes = 0, errors = 0;
  \`define PORTS(o) (.clk(clk), .rst_n(rst_n), .divisor(divisor), .tx_data(data), .tx_start(start), .tx_busy(o[0]), \\
    .tx(o[1]), .rx(rtl[1] ^ noise), .rx_data(o[9:2]), .rx_valid(o[10]), .rx_error(o[11]))
  uart a \`PORTS(rtl);
  uart_gates b \`PORTS(gates);
  initial begin
    #1 rst_n = 0;
    for (cycle = 0; cycle < 100000; cycle = cycle + 1) begin
      #1 clk = 1;
      #1 differences = differences + (rtl !== gates || ^gates === 1'bx); bytes = bytes + gates[10]; errors = errors + gates[11];
      clk = 0; rst_n = cycle % 25013 != 25000; {start, data} = $random; noise = $random % 40 == 0;
      if (cycle % 2000 == 0) divisor = cycle % 20000 == 0 ? $random : $random & 7;
    end
    $display("%0d differences, bytes %0d, errors %0d", differences, bytes > 200, errors > 5);
  end
endmodule`;

describe.skipIf(lacksSignoff() || lacks("iverilog"))("the UART signs off and behaves as its RTL", () => {
  test.each([
    ["on the built-in cells", undefined, builtInModels],
    ["on sky130hd", [SKY130_HD], foundryModels],
  ])("%s", async (_, library, models) => {
    const built = await buildExample("uart", { library });
    expect(signoff(built.path("gds"), built.path("v"))).toMatch(PASSES);
    const gates = built.text("v").replace("module uart", "module uart_gates");
    const rtl = readFileSync(`${ROOT}/examples/uart.v`, "utf8");
    expect(simulate(UART_BENCH, rtl, gates, models())).toBe("0 differences, bytes 1, errors 1");
  });
});

test.skipIf(lacks("iverilog"))("the CPU's netlist runs a program", async () => {
  const immediate = (opcode, funct3, rd, rs1, value) =>
    (value << 20) | (rs1 << 15) | (funct3 << 12) | (rd << 7) | opcode;
  const register = (funct3, rd, rs1, rs2, funct7 = 0) => immediate(0x33, funct3, rd, rs1, (funct7 << 5) | rs2);
  const store = (funct3, rs2, at) => immediate(0x23, funct3, at & 31, 0, (at & ~31) | rs2);
  const program = [
    immediate(0x13, 0, 1, 0, 10), // addi x1, x0, 10
    immediate(0x13, 0, 2, 0, 0), // addi x2, x0, 0
    register(0, 2, 2, 1), // add x2, x2, x1
    immediate(0x13, 0, 1, 1, -1), // addi x1, x1, -1
    0xfe009ce3, // bne x1, x0, -8
    store(2, 2, 128), // sw x2, 128(x0)
    register(0, 3, 0, 2, 0x20), // sub x3, x0, x2
    store(2, 3, 132), // sw x3, 132(x0)
    immediate(0x03, 4, 4, 0, 132), // lbu x4, 132(x0)
    immediate(0x13, 1, 15, 4, 4), // slli x15, x4, 4
    store(2, 15, 136), // sw x15, 136(x0)
    0x6f, // jal x0, 0
  ];
  const bench = `module bench;
    reg clk = 0, rst_n = 1; reg [31:0] memory [0:63]; wire [31:0] address, data; wire [3:0] bytes;
    cpu dut (.clk(clk), .rst_n(rst_n), .address(address), .write_bytes(bytes), .write_data(data),
      .read_data(memory[address[7:2]]), .ready(1'b1));
    initial begin
      ${program.map((word, index) => `memory[${index}] = ${word >>> 0};`).join(" ")}
      #1 rst_n = 0; #1 rst_n = 1;
      repeat (150) begin #1 if (bytes) memory[address[7:2]] = data; clk = 1; #1 clk = 0; end
      $display("%0d %0d %0d", memory[32], $signed(memory[33]), memory[34]);
    end
  endmodule`;
  const built = await buildExample("cpu", { stopAfter: "map" });
  expect(built.report.cells.logic).toBeGreaterThan(3000);
  // Gates spread an unknown value where silicon would hold some 0 or 1.
  const models = builtInModels().replaceAll("reg IQ;", "reg IQ = 0;");
  expect(simulate(bench, built.text("v"), models)).toBe(`55 -55 ${(256 - 55) * 16}`);
});
