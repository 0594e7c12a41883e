// Follows `changeset version`, which cannot see the root package, and leaves a peer's range alone while it holds.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { manifestOf, packageFolders, root } from "./workspace.mjs";

const { version } = manifestOf("packages/core");

for (const folder of [".", ...packageFolders]) {
  const manifest = { ...manifestOf(folder), version };
  const peers = manifest.peerDependencies ?? {};
  // A package may use what this release adds to the others.
  for (const name of Object.keys(peers))
    if (name.startsWith("@dparval/")) peers[name] = peers[name].replace(/^>=\S+/, `>=${version}`);
  writeFileSync(join(root, folder, "package.json"), `${JSON.stringify(manifest, null, 2)}\n`);
}
