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

export const read = (name) => readFileSync(join(folder, name), "utf8");
export const write = (name, text) => writeFileSync(join(folder, name), text);

/** Gives the output. A run that fails its task is no fault here. */
export function rhombot(...words) {
  const { status, stdout, stderr } = spawnSync(RHOMBOT, words, {
    cwd: folder,
    encoding: "utf8",
    maxBuffer: Infinity,
  });
  assert.ok(status === 0 || status === 1, stderr);
  return stdout;
}

/** Runs `rhombot run`, which writes page.html. */
export const run = (words) => rhombot("run", ...words.split(" "), "--html=page.html");

export const visit = (name, use) => open(name, "#legend li", (page) => use(new Replay(page)));

/** Opens page.html for `use` once it shows the element `ready`, and fails on any console error or request. */
export async function open(name, ready, use) {
  const page = await browser.newPage({ viewport: { width: 1100, height: 700 }, offline: true });
  const url = pathToFileURL(join(folder, "page.html")).href;
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("request", (request) => request.url() === url || faults.push(`request for ${request.url()}`));
  page.on("console", (message) => {
    // WebGL reports its errors as warnings. The one about speed comes from taking screenshots.
    if (!message.text().includes("GPU stall")) faults.push(message.text());
  });
  try {
    await page.goto(url);
    await page.waitForSelector(ready);
    await use(page);
    if (SCREENSHOTS) await page.screenshot({ path: join(SCREENSHOTS, `${name}.png`) });
  } finally {
    await page.close();
    assert.deepEqual(faults, []);
  }
}

class Replay {
  constructor(page) {
    this.page = page;
  }

  settle() {
    return this.page.evaluate(() => new Promise(requestAnimationFrame));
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
    const style = "main { background: black !important } #options, #caption { visibility: hidden }";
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
