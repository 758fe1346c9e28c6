import { expect, test } from "vitest";
import { buildCase } from "../support/project.js";

test("the picture shows each layer in use, and users' names as text", async () => {
  const { text } = await buildCase({
    "top.v": "module top (input \\<script>& , output y); INV g (.A(\\<script>& ), .Y(y)); endmodule",
  });
  expect(text("svg")).toContain(">&#60;script&#62;&#38;</text>");
  expect(text("svg")).not.toContain("<script");
  for (const title of ["cells", "met1", "met4"]) expect(text("svg")).toContain(`<title>${title}</title>\n<path d="M`);
});
