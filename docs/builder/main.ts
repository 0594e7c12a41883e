// Builds docs/site with typedoc, whose options are in typedoc.json.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { Application, Converter, PageEvent, PageKind, type Reflection } from "typedoc";
import { ApiLinks } from "./api-links.js";
import { addExamples, isExample, showSentencesAsText } from "./examples.js";
import { namesOf, type SearchEntry, sectionsOf } from "./search-index.js";
import { entryPoints, guides, packageNames, root } from "./sources.js";
import { SiteTheme } from "./theme.js";
import { hideTypedPathDefinitions, showTypedPathsAsWritten } from "./written-types.js";

const site = join(root, "docs/site");
const asGlob = (file: string) => join(root, file).replaceAll("\\", "/");

const app = await Application.bootstrapWithPlugins({
  options: join(root, "docs/typedoc.json"),
  tsconfig: join(root, "docs/tsconfig.json"),
  entryPoints: entryPoints.map(asGlob),
  projectDocuments: guides.map(asGlob),
  packagesRequiringDocumentation: packageNames,
  theme: "site",
});
app.renderer.defineTheme("site", SiteTheme);
app.converter.on(Converter.EVENT_CREATE_SIGNATURE, showTypedPathsAsWritten);
app.converter.on(Converter.EVENT_RESOLVE_BEGIN, hideTypedPathDefinitions);
app.converter.on(Converter.EVENT_RESOLVE_BEGIN, ({ project }) => addExamples(project));

const project = await app.convert();
if (project === undefined) process.exit(1);
app.validate(project);
showSentencesAsText(project);
// The reference's own front page lists the packages alone.
project.groups = project.groups?.filter(({ title }) => title !== "Documents");

const links = new ApiLinks(project);
const entries: SearchEntry[] = [];

app.renderer.on(PageEvent.END, (page) => {
  const { router } = app.renderer;
  if (page.contents === undefined || router === undefined) return;
  const base = "../".repeat(page.url.split("/").length - 1);
  const isGuide = page.pageKind === PageKind.Document || page.pageKind === PageKind.Index;
  page.contents = page.contents
    .replace(/(?<=<div class="col-content">).*(?=<div class="col-sidebar">)/s, (content) => {
      const urlTo = (target: Reflection) => base + router.getFullUrl(target);
      if (!isGuide) return links.addToSignatures(content, urlTo);
      entries.push(...sectionsOf(content, page.model.name, page.url));
      return links.add(content, page.model.name, urlTo);
    })
    // Typedoc links the README as a folder, which only a web server turns into its index.html.
    .replace(/href="(\.\.?\/)(#[^"]*)?"/g, 'href="$1index.html$2"')
    .replace(/(?<=<nav class="tsd-navigation">)<a .*?<\/a>/, `<a href="${base}index.html">Overview</a>`)
    .replace('<div id="tsd-toolbar-links">', `$&<a href="${base}modules.html">API reference</a>`)
    .replace(/<table>.*?<\/table>/gs, '<div class="table">$&</div>')
    .replace(/<code>(?=--\w)/g, '<code class="option">')
    .replace("<body>", isExample(page.model) ? '<body class="example">' : "$&");
});
app.renderer.postRenderAsyncJobs.push(async () => {
  const { router } = app.renderer;
  if (router) entries.push(...namesOf(project, router));
  writeFileSync(join(site, "assets/search.js"), `window.searchEntries = ${JSON.stringify(entries)};\n`);
  // Typedoc has copied the script, and this puts its imports into it.
  buildSync({
    entryPoints: [join(root, "docs/builder/search.js")],
    bundle: true,
    minify: true,
    outfile: join(site, "assets/custom.js"),
  });
});

await app.generateDocs(project, site);
if (app.logger.hasErrors() || app.logger.hasWarnings()) process.exit(1);
