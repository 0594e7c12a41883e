import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { expect, it } from "vitest";

it("the servers need no package but bson", async () => {
  const { metafile } = await build({
    entryPoints: [fileURLToPath(new URL("../src/servers.ts", import.meta.url))],
    bundle: true,
    packages: "external",
    platform: "node",
    metafile: true,
    write: false,
  });
  const imports = Object.values(metafile.outputs).flatMap((output) => output.imports.map(({ path }) => path));
  expect(imports.filter((path) => !path.startsWith("node:"))).toEqual(["bson"]);
});
