import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../..", import.meta.url));
export const packages = readdirSync(join(root, "packages")).map((name) => `packages/${name}`);

export function read(file: string): string {
  return readFileSync(join(root, file), "utf8");
}

export function sourcesIn(folder: string): string[] {
  const names = readdirSync(join(root, folder), { recursive: true, encoding: "utf8" });
  return names.filter((name) => name.endsWith(".ts")).map((name) => join(folder, name));
}

export const pages = [
  "README.md",
  "CONTRIBUTING.md",
  ...packages.map((folder) => `${folder}/README.md`),
  ...readdirSync(join(root, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
