// The page in a real browser.
import { spawn } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { CLI, lacks, lcomp, run } from "../support/outside.js";
import { buildCircuit, folderWith } from "../support/project.js";

const AWKWARD = `<img/src='x'/onerror="alert">&lt;</script>`;
const inverters = (width = 1) => `.subckt top in out vdd vss
M1 mid in vss vss nfet_01v8 w=${width} l=0.15
M2 mid in vdd vdd pfet_01v8 w=2 l=0.15
M3 out mid vss vss nfet_01v8 w=1 l=0.15
M4 out mid vdd vdd pfet_01v8 w=2 l=0.15
.ends`;

describe.skipIf(lacks("chromium"))("the page", () => {
  let browser = null;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: run("which", "chromium").stdout.trim() });
  });
  afterAll(() => browser.close());

  async function open(path) {
    const page = await browser.newPage({ viewport: { width: 1400, height: 800 }, offline: true });
    const troubles = [];
    page.on("pageerror", (error) => troubles.push(error.message));
    page.on("request", (request) => /^(file|blob):/.test(request.url()) || troubles.push(request.url()));
    await page.goto(pathToFileURL(path).href);
    await page.waitForSelector("body[data-painted]");
    const setting = (key) => new URLSearchParams(new URL(page.url()).hash.slice(1)).get(key);
    /** In micrometres, and pixels to the micrometre. */
    const view = () => {
      const [x, y, scale] = setting("view").split("_").map(Number);
      return { x: x / 1000, y: y / 1000, scale: scale * 1000 };
    };
    const pixelOf = async (x, y) => {
      const [box, camera] = [await page.locator("#layout").boundingBox(), view()];
      return { x: box.width / 2 + (x - camera.x) * camera.scale, y: box.height / 2 - (y - camera.y) * camera.scale };
    };
    const isLit = async (x, y) =>
      page.evaluate(
        ({ x, y }) => {
          const [red, green, blue, alpha] = document
            .querySelector("#marks")
            .getContext("2d")
            .getImageData(x, y, 1, 1).data;
          return alpha > 200 && red > 230 && green > 200 && blue < 110;
        },
        await pixelOf(x, y),
      );
    return { page, troubles, setting, view, pixelOf, isLit };
  }

  /** The middle of a port's pin, from the LEF. */
  function pinOf(lef, name) {
    const [x0, y0, x1, y1] = new RegExp(`PIN ${name}\\n[\\s\\S]*?RECT (\\S+) (\\S+) (\\S+) (\\S+)`)
      .exec(lef)
      .slice(1)
      .map(Number);
    return [(x0 + x1) / 2, (y0 + y1) / 2];
  }

  test("lights in the layout the net chosen in the schematic, and the other way round", async () => {
    const built = await buildCircuit(inverters());
    const { page, troubles, setting, pixelOf, isLit } = await open(built.path("html"));
    const [input, output] = ["in", "out"].map((name) => pinOf(built.text("lef"), name));
    expect(await isLit(...output)).toBe(false);
    await page.locator('#schematic .net[data-name="out"] text').first().click();
    expect([await isLit(...output), await isLit(...input)]).toEqual([true, false]);
    expect(await page.textContent("#details")).toMatch(/out.*M3 drain.*M4 drain/);

    await page.click("#layout", { position: await pixelOf(...input) });
    expect([setting("net"), await isLit(...output), await isLit(...input)]).toEqual(["in", false, true]);
    expect(await page.locator("#schematic .net.selected").first().getAttribute("data-name")).toBe("in");
    expect(troubles).toEqual([]);
  });

  test("goes to a violation", async () => {
    const module = `export default { name: "bad", terminals: ["a"], parameters: () => ({}), draw(c) {
      c.port("a", c.metals[1], { x0: 0, y0: 0, x1: 40000, y1: 1000 }, "left");
      c.draw(c.metals[1], { x0: 39000, y0: 1050, x1: 40000, y1: 2000 });
    } };`;
    const folder = folderWith({ "bad.mjs": module });
    const built = await buildCircuit(".subckt top a\nX1 a bad\n.ends", `pcells: { bad: ${folder}/bad.mjs }`);
    const { page, view } = await open(built.path("html"));
    const before = view();
    await page.click("#violations button:has-text('met2.spacing')");
    const [x, y] = /at \(([\d.]+), ([\d.]+)\)/.exec(built.report.violations[0].message).slice(1).map(Number);
    await expect.poll(() => Math.hypot(view().x - x, view().y - y)).toBeLessThan(0.1);
    expect(view().scale).toBeGreaterThan(2 * before.scale);
  });

  test("follows a rebuild, and keeps its view", async () => {
    const folder = folderWith({ "top.spice": inverters() });
    const watcher = spawn(process.execPath, [CLI, "build", "top.spice", "--watch"], { cwd: folder });
    try {
      await new Promise((resolve) => watcher.stderr.on("data", (text) => /watching/.test(text) && resolve()));
      const { page, setting } = await open(`${folder}/build/top.html`);
      const fitted = setting("view");
      await page.keyboard.press("+");
      await expect.poll(() => setting("view")).not.toBe(fitted);
      const zoomed = setting("view");
      writeFileSync(`${folder}/top.spice`, inverters(1.25));
      await page.waitForSelector("#schematic :text('1.25/0.15')", { timeout: 120_000 });
      expect(setting("view")).toBe(zoomed);
    } finally {
      watcher.kill();
    }
  });

  test("keeps a name that looks like markup as text, and shows other files than a build's", async () => {
    const folder = folderWith({
      "top.v": `module top(input a, output \\${AWKWARD} ); lc_inv_1 g(.A(a), .Y(\\${AWKWARD} )); endmodule`,
    });
    expect(lcomp("build", `${folder}/top.v`, "--out", folder).status).toBe(0);
    const { page, troubles, setting } = await open(`${folder}/top.html`);
    await page.fill("input[type=search]", "img");
    await page.click("#found button");
    await page.waitForSelector("#schematic .net.selected", { state: "attached" });
    expect([setting("net"), await page.textContent("#details strong")]).toEqual([AWKWARD, AWKWARD]);
    expect([await page.locator("img").count(), troubles]).toEqual([0, []]);

    const texts = await page.evaluate(
      (svg) =>
        [...new DOMParser().parseFromString(svg, "image/svg+xml").querySelectorAll("text")].map(
          (text) => text.textContent,
        ),
      readFileSync(`${folder}/top.svg`, "utf8"),
    );
    expect(texts).toContain(AWKWARD);

    for (const extension of ["gds", "def"]) {
      expect(lcomp("view", `${folder}/top.${extension}`, "--out", folder).status).toBe(0);
      const other = await open(`${folder}/top.${extension}.html`);
      const pin = pinOf(readFileSync(`${folder}/top.lef`, "utf8"), "a");
      await other.page.click("#layout", { position: await other.pixelOf(...pin) });
      expect([other.setting("net"), await other.isLit(...pin), other.troubles]).toEqual(["a", true, []]);
    }
  });
});
