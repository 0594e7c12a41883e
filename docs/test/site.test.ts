// The built site in Chromium, both served and opened from disk. `npm run docs` builds it.
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { createServer } from "node:http";
import { basename, extname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { type Browser, chromium, type Page } from "playwright-core";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { findProgram } from "../../packages/testkit/src/servers/path.js";
import { examples, guides, read, root } from "../builder/sources.js";

const executablePath = findProgram("chromium") ?? findProgram("google-chrome");
if (!executablePath && process.env.CI) throw new Error("Chromium is not installed");
if (!executablePath) console.warn("Skipped: install Chromium to test the site");

const site = join(root, "docs/site");
const isFile = (path: string) => statSync(join(site, path), { throwIfNoEntry: false })?.isFile() === true;
const htmlFiles = () =>
  readdirSync(site, { recursive: true, encoding: "utf8" }).filter((path) => path.endsWith(".html"));
/** Without CI, only the guides and a page or two of each other kind are opened. */
const SAMPLE = /^(documents|index|modules\.html)|core\.(Value|compileTransform|TransformSteps|PathIn)\.html/;
const TYPES = { ".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml" };

// Under a folder, as on a project's hosted pages, so that a link from the server's root is dead.
const server = createServer(({ url }, response) => {
  const [, path] = /^\/dparval\/([^?]*)/.exec(url) ?? [];
  if (path === undefined || !isFile(path)) return response.writeHead(404).end();
  response.writeHead(200, { "content-type": TYPES[extname(path)] }).end(readFileSync(join(site, path)));
});

describe.runIf(executablePath).each(process.env.CI ? ["served", "from disk"] : ["from disk"])(
  "the site, %s",
  (how) => {
    let browser: Browser;
    let page: Page;
    let base: string;
    const errors: string[] = [];
    const seen = new Map<string, Awaited<ReturnType<typeof inspect>>>();

    async function open(path: string) {
      await page.goto(base + path);
      // The page is hidden until its script has built the menu.
      await page.waitForFunction(
        () => document.querySelector("#tsd-nav-container a") && document.body.offsetHeight,
      );
    }

    async function inspect(path: string) {
      await page.setViewportSize({ width: 1280, height: 800 });
      await open(path);
      const found = await page.evaluate(() => ({
        links: [...document.querySelectorAll("a[href], img")].map((each) => each.href ?? each.src),
        title: document.title,
        apiLinks: document.querySelectorAll("a.api").length,
        scrolling: [...document.querySelectorAll("pre, .table")]
          .filter((block) => block.scrollWidth > block.clientWidth)
          .map((block) => block.textContent.trim().slice(0, 60)),
      }));
      await page.setViewportSize({ width: 360, height: 740 });
      return { ...found, phoneWidth: await page.evaluate(() => document.documentElement.scrollWidth) };
    }

    /** The faults of each page that has any. */
    const faults = (of: (found: Awaited<ReturnType<typeof inspect>>) => unknown[]) =>
      [...seen].flatMap(([path, found]) => of(found).map((fault) => `${path}: ${fault}`));

    function isDead(link: string): boolean {
      if (link.startsWith("https://")) return false;
      const [path, id] = link.replace(base, "").split("#");
      const hasId = () => readFileSync(join(site, path), "utf8").includes(` id="${decodeURIComponent(id)}"`);
      return !link.startsWith(base) || !isFile(path) || (!!id && !hasId());
    }

    async function search(query: string) {
      if (!(await page.isVisible("#tsd-search-input"))) {
        await open("documents/Getting_started.html");
        await page.click("#tsd-search-trigger");
        await page.waitForFunction(() => "searchEntries" in window);
      }
      await page.fill("#tsd-search-input", query);
      return page.$$eval("#tsd-search-results a", (links) => links.map(({ href }) => href));
    }

    beforeAll(async () => {
      if (!existsSync(site)) throw new Error("The site is not built. Run: npm run docs");
      if (how === "served") await once(server.listen(0, "127.0.0.1"), "listening");
      base =
        how === "served" ? `http://127.0.0.1:${server.address().port}/dparval/` : `${pathToFileURL(site)}/`;
      browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
      page = await browser.newPage({ reducedMotion: "reduce" });
      page.on("pageerror", (error) => errors.push(`${page.url()}: ${error}`));
      page.on("response", (response) => {
        if (response.status() === 404 && !response.url().endsWith("favicon.ico")) errors.push(response.url());
      });
      for (const path of htmlFiles())
        if (process.env.CI || SAMPLE.test(path)) seen.set(path, await inspect(path));
      await page.setViewportSize({ width: 1280, height: 800 });
    });

    afterAll(async () => {
      await browser?.close();
      if (server.listening) server.close();
    });

    it("has a page for each guide and example, with no errors", () => {
      const documents = [...seen.keys()].filter((path) => path.startsWith("documents/"));
      expect(documents).toHaveLength(guides.length + examples.length);
      expect(errors).toEqual([]);
    });

    it("has no dead link, and none that downloads a file", async () => {
      expect(
        faults(({ links }) =>
          links.filter((link) => isDead(link) || !/^https:|\.(html|svg)(#|$)/.test(link)),
        ),
      ).toEqual([]);
      const results = await page.evaluate(() => window.searchEntries.map(({ url }) => url));
      expect(results.filter((url) => isDead(base + url))).toEqual([]);
    });

    it("fits a phone 360 px wide", () => {
      expect(faults(({ phoneWidth }) => (phoneWidth > 360 ? [phoneWidth] : []))).toEqual([]);
    });

    it("opens its menu on a phone", async ({ onTestFinished }) => {
      await page.setViewportSize({ width: 360, height: 740 });
      onTestFinished(() => page.setViewportSize({ width: 1280, height: 800 }));
      await open("documents/Specification.html");
      await page.click("#tsd-toolbar-menu-trigger");
      await page.locator(".site-menu").getByRole("link", { name: "API reference" }).click();
      await page.waitForURL(`${base}modules.html`);
      expect(await page.innerText(".col-content")).toContain("@dparval/core");
    });

    it("scrolls no code or table sideways at 1280 px", () => {
      expect(faults(({ scrolling }) => scrolling)).toEqual([]);
    });

    it("opens an example from its guide, as a page", async () => {
      await open("documents/Redis.html");
      await page.locator('.col-content a[href*="redis-cache"]').first().click();
      await page.waitForURL(`${base}documents/redis-cache.html`);
      expect(await page.innerText(".col-content pre code")).toContain(read("examples/redis-cache.ts").trim());
    });

    it("shows each example in the menu", () => {
      const { links } = seen.get("documents/redis-cache.html");
      expect(
        examples.filter((file) => !links.includes(`${base}documents/${basename(file, ".ts")}.html`)),
      ).toEqual([]);
    });

    it("links every guide that imports a package to the reference", () => {
      const pages = guides.map(read).filter((text) => /from "@dparval\//.test(text));
      const titles = pages.map((text) => `${/^title: (.*)/m.exec(text)[1]} | dparval`);
      const linked = [...seen.values()].filter(({ apiLinks }) => apiLinks > 0).map(({ title }) => title);
      expect(titles.length).toBeGreaterThan(4);
      expect(linked).toEqual(expect.arrayContaining(titles));
    });

    it.each([
      ["Filters", "compileFilter", "functions/_dparval_core.compileFilter.html"],
      ["Getting_started", "duplicate()", "classes/_dparval_core.Value.html#duplicate"],
      ["Redis", "UpdateConflict", "classes/_dparval_redis.UpdateConflict.html"],
    ])("in %s, links %s where it first appears", async (guide, name, target) => {
      await open(`documents/${guide}.html`);
      const links = await page.$$eval(
        ".col-content :not(pre, h1, h2, h3) > code",
        (spans, name) =>
          spans.filter((span) => span.textContent === name).map((span) => span.closest("a")?.href),
        name,
      );
      expect(links).toEqual([base + target, ...links.slice(1).fill(undefined)]);
    });

    it.each([
      ["$elemMatch", "documents/Filters.html"],
      ["Value.setPath", "classes/_dparval_core.Value.html#setpath"],
      ["install", "index.html#install"],
      ["installation", "index.html#install"],
      ["product:7", "documents/Redis.html"],
    ])("search for %s finds %s", async (query, target) => {
      const best = (await search(query)).slice(0, 3).map((url) => url.replace(/\?[^#]*/, ""));
      expect(best).toContainEqual(expect.stringContaining(base + target));
      expect(errors).toEqual([]);
    });

    it("Enter opens the first result, at the row that has the word", async () => {
      await search("bson-corpus");
      await page.keyboard.press("Enter");
      await page.waitForURL(/Contributing/);
      const found = page.locator(".found");
      expect(await found.innerText()).toMatch(/^bson-corpus/);
      await expect.poll(async () => Math.abs((await found.boundingBox()).y - 400)).toBeLessThan(380);
    });

    it("shows the API reference, Copy and all of the figures on a phone", async ({ onTestFinished }) => {
      await page.setViewportSize({ width: 360, height: 740 });
      onTestFinished(() => page.setViewportSize({ width: 1280, height: 800 }));
      await open("index.html");
      for (const selector of ["header a[href='modules.html']", "pre > button"]) {
        const shown = page.locator(selector).first();
        const { x, width } = await shown.boundingBox();
        expect([x + width <= 360, await shown.evaluate((each) => getComputedStyle(each).opacity)]).toEqual([
          true,
          "1",
        ]);
      }
      await open("documents/Performance.html");
      const hidden = await page.$$eval(".table", (all) =>
        all.map((each) => each.scrollWidth - each.clientWidth),
      );
      expect(Math.max(...hidden)).toBe(0);
      expect(
        await page.$eval(".col-content img", (chart) => chart.width / chart.naturalWidth),
      ).toBeGreaterThan(0.9);
    });

    it("links the types in Value's signatures to their pages", () => {
      const { links } = seen.get("classes/_dparval_core.Value.html");
      for (const name of ["PathIn", "TypeAt", "FoundAt"])
        expect(links).toContain(`${base}types/_dparval_core.${name}.html`);
    });

    it("links no word that may be something else", async () => {
      for (const guide of ["Contributing", "Kafka", "Redis"]) {
        await open(`documents/${guide}.html`);
        const linked = await page.locator("a.api").allInnerTexts();
        expect(linked.filter((name) => ["text", "eachBatch", "get", "scan"].includes(name))).toEqual([]);
      }
    });

    it("search takes any characters as text, and follows a result by keyboard", async () => {
      expect(await search("<img src=x> ~^*+-:(")).toEqual([]);
      expect(await page.innerText("#tsd-search-status")).toBe("No results for <img src=x> ~^*+-:(");
      await search("Bad input");
      await page.keyboard.press("ArrowDown");
      await page.keyboard.press("Enter");
      await page.waitForURL(/#bad-input$/);
      await page.locator("#tsd-search").waitFor({ state: "hidden" });
      expect(errors).toEqual([]);
    });
  },
);
