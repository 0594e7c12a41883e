// Embeds the guardian as text for `node -e`: a package built as both ESM and CommonJS cannot locate its own files.
import { writeFileSync } from "node:fs";
import { build } from "rolldown";

const { output } = await build({
  input: "src/servers/guardian/main.ts",
  platform: "node",
  write: false,
  output: { format: "cjs", minify: true },
});
writeFileSync(
  "src/servers/guardian/script.generated.ts",
  `// Built from main.ts by scripts/build-guardian.mjs.\nexport const GUARDIAN_SCRIPT: string = ${JSON.stringify(output[0].code)};\n`,
);
