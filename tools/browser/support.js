// Makes pages with the binary, and opens them from their files.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const { RHOMBOT, CHROMIUM, SCREENSHOTS } = process.env;
const folder = mkdtempSync(join(tmpdir(), "rhombot-"));
// WebGL in software, since a test machine has no graphics card.
const browser = await chromium.launch({ executablePath: CHROMIUM, args: ["--enable-unsafe-swiftshader"] });
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

const VIEWPORT = { width: 1280, height: 720 };
const url = pathToFileURL(join(folder, "page.html")).href;
// The tests of a file share one tab, since Chromium takes longer to open a new one than most tests take.
const tab = await browser.newPage({ viewport: VIEWPORT, offline: true });
const faults = [];
tab.on("pageerror", (error) => faults.push(error.message));
tab.on(
  "request",
  (request) => request.url().split("#")[0] === url || faults.push(`request for ${request.url()}`),
);
tab.on("console", (message) => {
  // WebGL reports its errors as warnings. The one about speed comes from taking screenshots.
  if (!message.text().includes("GPU stall")) faults.push(message.text());
});

export const read = (name) => readFileSync(join(folder, name), "utf8");
export const write = (name, text) => writeFileSync(join(folder, name), text);

export const attempt = (...words) =>
  spawnSync(RHOMBOT, words, { cwd: folder, encoding: "utf8", maxBuffer: Infinity, timeout: 300_000 });

/** Gives the output. A run that fails its task is no fault here. */
export function rhombot(...words) {
  const { status, stdout, stderr } = attempt(...words);
  assert.ok(status === 0 || status === 1, stderr);
  return stdout;
}

/** Runs `rhombot run`, which writes page.html. */
export const run = (words) => rhombot("run", ...words.split(" "), "--html=page.html");

/** Opens page.html at an address such as `#step=5`, once it shows a step. */
export const visit = (name, use, fragment = "") =>
  open(name, "#legend li", (page) => use(new Reader(page)), fragment);

/** A seeded source of whole numbers below a limit. */
export function dice(seed) {
  let state = (seed * 7919 + 1) % 0x7fffffff;
  return (limit) => {
    state = (state * 48271) % 0x7fffffff;
    return state % limit;
  };
}

/** Opens page.html for `use` once it shows the element `ready`, and fails on any console error or request. */
export async function open(name, ready, use, fragment = "") {
  faults.length = 0;
  try {
    await tab.setViewportSize(VIEWPORT);
    await tab.goto(url + fragment);
    await tab.waitForSelector(ready, { state: "attached" });
    await use(tab);
    if (SCREENSHOTS) await tab.screenshot({ path: join(SCREENSHOTS, `${name}.png`) });
  } finally {
    // Without this, the next address would differ only in its fragment, and the file would not be read again.
    await tab.goto("about:blank");
    assert.deepEqual(faults, []);
  }
}

/** Does what a reader of the page does. */
class Reader {
  constructor(page) {
    this.page = page;
  }

  /** Waits until the step that was asked for is computed and shown. */
  settle() {
    return this.page.evaluate(async () => {
      await new Promise((resolve) => setTimeout(resolve));
      do await new Promise(requestAnimationFrame);
      while (document.body.ariaBusy === "true");
    });
  }

  async step() {
    await this.settle();
    return Number((await this.page.inputValue("#step-number")).replaceAll(",", ""));
  }

  async go(fragment) {
    await this.page.evaluate((hash) => location.assign(hash), fragment);
    await this.settle();
  }

  /** Clicks where the scene shows a point, which is given in the coordinates of nodes. */
  async clickAt(point, options) {
    await this.settle();
    const position = await this.page.evaluate((clicked) => {
      const { camera, scene, canvas } = globalThis.rhombot.stage;
      const [width, height] = [canvas.clientWidth, canvas.clientHeight];
      const offset = clicked.map((value, axis) => value - scene.origin[axis] - camera.target[axis]);
      const [right, up] = camera.axes.map(
        (axis) =>
          camera.scale(width, height) * axis.reduce((sum, value, index) => sum + value * offset[index], 0),
      );
      return { x: width / 2 + right, y: height / 2 - up };
    }, point);
    await this.page.click("#scene", { position, ...options });
  }

  async text(id) {
    await this.settle();
    return this.page.textContent(`#${id}`);
  }

  async press(...keys) {
    for (const key of keys) await this.page.keyboard.press(key);
  }

  async scrub(position) {
    await this.settle();
    await this.page.fill("#scrubber", `${position}`);
  }

  /** The canvas as the screen shows it: a checksum, and the shares of some kinds of colour. */
  async scene() {
    await this.settle();
    const style = "main { background: black !important } #display, #caption { visibility: hidden }";
    return this.measure(await this.page.locator("#scene").screenshot({ style }));
  }

  measure(png) {
    return this.page.evaluate(async (base64) => {
      const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
      const image = await createImageBitmap(new Blob([bytes]));
      const context = new OffscreenCanvas(image.width, image.height).getContext("2d");
      context.drawImage(image, 0, 0);
      const { data } = context.getImageData(0, 0, image.width, image.height);
      const found = { checksum: 0, object: 0, tiles: 0, links: 0 };
      const share = 4 / data.length;
      for (let at = 0; at < data.length; at += 4) {
        const [red, green, blue] = [data[at], data[at + 1], data[at + 2]];
        found.checksum = (found.checksum * 31 + (red << 16) + (green << 8) + blue) | 0;
        if (red > 60 && red < green && green < blue && blue < 1.3 * red) found.object += share;
        if (red > blue + 30) found.tiles += share;
        if (blue > 1.6 * red && red > 1.8 * green) found.links += share;
      }
      return found;
    }, png.toString("base64"));
  }
}
