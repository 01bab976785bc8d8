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
  // Bevy logs every level through console.log.
  if (message.type() === "error" || message.text().includes("ERROR")) errors.push(message.text());
});
