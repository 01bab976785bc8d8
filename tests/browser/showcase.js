// @ts-check
// Usage: node showcase.js <the built showcase> <a folder for screenshots>
// Edits the showcase in real Chromium, and finds the edit again after a reload.

import assert from "node:assert/strict";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createServer } from "node:http";
import { chromium } from "playwright-core";
import { PNG } from "pngjs";
import sirv from "sirv";

const [site, output] = process.argv.slice(2);
mkdirSync(output, { recursive: true });
const server = createServer(sirv(site)).listen(0, "127.0.0.1");
await new Promise((resolve) => server.once("listening", resolve));
const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());

const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM,
  args: ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"],
});
const context = await browser.newContext({
  viewport: { width: 1280, height: 720 },
  permissions: ["clipboard-read", "clipboard-write"],
});
const page = await context.newPage();
page.setDefaultTimeout(180_000);
/** @type {string[]} */
const errors = [];
page.on("pageerror", (error) => errors.push(error.stack ?? error.message));
page.on("console", (message) => {
  // The game looks for a pose file, and the site has none.
  if (message.location().url.endsWith("pose.affine.ron")) return;
  // Bevy logs every level through console.log.
  if (message.type() === "error" || message.text().includes("ERROR")) errors.push(message.text());
});

/** @typedef {[number, number, number]} Color */
/** @typedef {(x: number, y: number) => Color} Picture */

/** Lets the game see what was just done. */
async function frames() {
  for (let frame = 0; frame < 4; frame++) await page.evaluate(() => new Promise(requestAnimationFrame));
}

/**
 * @param {string} what
 * @param {(picture: Picture) => boolean} isThere
 */
async function see(what, isThere) {
  // The limit only ends a test that would hang.
  for (const end = Date.now() + 180_000; ; await frames()) {
    const { data, width } = PNG.sync.read(await page.screenshot({ path: join(output, `${what}.png`) }));
    /** @type {Picture} */
    const picture = (x, y) => {
      const at = 4 * (y * width + x);
      return [data[at], data[at + 1], data[at + 2]];
    };
    assert.deepEqual(errors, []);
    if (isThere(picture)) return console.log(`Saw ${what}.`);
    assert.ok(Date.now() < end, `Gave up waiting for ${what}. See ${output}.`);
  }
}

/**
 * @param {number} x
 * @param {number} y
 * @param {number} toX
 */
async function drag(x, y, toX) {
  const { mouse } = page;
  for (const step of [() => mouse.move(x, y), () => mouse.down(), () => mouse.move(toX, y), () => mouse.up()]) {
    await step();
    await frames();
  }
}

/**
 * @param {number} x
 * @param {number} y
 */
async function click(x, y) {
  await page.mouse.move(x, y);
  await frames();
  await page.mouse.click(x, y);
  await frames();
}

/** @param {string} key */
async function control(key) {
  const { keyboard } = page;
  for (const step of [() => keyboard.down("Control"), () => keyboard.press(key), () => keyboard.up("Control")]) {
    await step();
    await frames();
  }
}

/** @param {string} path */
async function load(path) {
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), click(1118, 38)]);
  await chooser.setFiles(path);
}

/** @type {(color: Color) => boolean} */
const isWood = ([red, green, blue]) => red > 200 && green > 140 && green < 190 && blue < 130;

/**
 * The sign's foot is at (815, 404), and its board runs from 80 left of its post to 70 right of it.
 * @param {number} shear
 * @returns {(picture: Picture) => boolean}
 */
const signLeansBy = (shear) => (picture) => {
  const post = Math.round(815 + shear * (404 - 296));
  return [-65, 45].every((x) => isWood(picture(post + x, 296))) && !isWood(picture(post - 100, 296));
};

/** @type {(picture: Picture) => boolean} */
const hasPanel = (picture) => picture(1200, 120).every((channel) => channel < 40);

try {
  await page.goto(`http://127.0.0.1:${port}/`);
  await page.waitForSelector("canvas");
  await see("the showcase", (picture) => hasPanel(picture) && signLeansBy(0.3)(picture));
  await see("a reflection", (picture) => picture(200, 600)[0] > picture(560, 700)[0] + 40);
  await see("a shadow", (picture) => picture(320, 345)[1] < 0.85 * picture(320, 425)[1]);

  await click(1100, 600);
  await control("c");
  assert.match(await page.evaluate(() => navigator.clipboard.readText()), /y_axis: \(0.3, 1.0\)/);

  // The sign is 130 high, so this takes 0.8 from its shear.
  await drag(854, 257, 750);
  await see("the edit", signLeansBy(-0.5));
  const warnsOfLeaving = () => page.evaluate(() => !dispatchEvent(new Event("beforeunload", { cancelable: true })));
  assert.ok(await warnsOfLeaving(), "unsaved edits would be left in silence");

  await page.evaluate(() =>
    addEventListener("keydown", (event) => (document.body.dataset[event.key] = `${event.defaultPrevented}`)),
  );
  const [download] = await Promise.all([page.waitForEvent("download"), control("s")]);
  assert.equal(await page.getAttribute("body", "data-s"), "true", "the browser would open its own dialog");
  assert.equal(download.suggestedFilename(), "pose.affine.ron");
  const saved = join(output, "pose.affine.ron");
  await download.saveAs(saved);
  assert.ok(!(await warnsOfLeaving()));

  await page.reload();
  await page.waitForSelector("canvas");
  await see("the showcase again", (picture) => hasPanel(picture) && signLeansBy(0.3)(picture));
  const broken = join(output, "broken.affine.ron");
  writeFileSync(broken, readFileSync(saved).subarray(0, -20));
  await load(broken);
  await see("a refusal in red", (picture) => {
    const status = Array.from({ length: 280 * 100 }, (_, at) => picture(980 + (at % 280), 600 + Math.floor(at / 280)));
    return status.some(([red, green]) => red > 200 && green < red - 70) && signLeansBy(0.3)(picture);
  });
  await load(saved);
  await see("the loaded edit", signLeansBy(-0.5));

  await page.evaluate(() => navigator.clipboard.writeText("matrix(1, 0, -0.25, 1, 0, 0)"));
  await control("v");
  await see("the pasted shear", signLeansBy(-0.25));

  await page.setViewportSize({ width: 1000, height: 600 });
  await see("the canvas fit the window", (picture) => picture(960, 120).every((channel) => channel < 40));
} catch (failure) {
  await page.screenshot({ path: join(output, "failure.png") });
  console.error(errors.join("\n"));
  throw failure;
} finally {
  await browser.close();
  server.close();
}
