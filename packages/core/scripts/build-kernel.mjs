// Compiles the SIMD kernels and embeds each in a module, so that loading it needs no file or URL.
// It runs under --liftoff-only, since optimising the compiler takes V8 longer than this build.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import asc from "assemblyscript/asc";

const PAGE_BYTES = 65536;
const memoryMap = readFileSync("src/scan/kernel-memory.ts", "utf8");

for (const [name, sizeConstant] of [
  ["kernel", "MEMORY_BYTES"],
  ["batch", "BATCH_MEMORY_BYTES"],
]) {
  const pages = Number(new RegExp(` ${sizeConstant} = (\\d+)`).exec(memoryMap)?.[1]) / PAGE_BYTES;
  let wasm = Buffer.alloc(0);
  const { error, stderr } = await asc.main(
    [
      `assembly/${name}.ts`,
      "--outFile=kernel.wasm",
      "--enable=simd",
      "--runtime=stub",
      "--optimizeLevel=3",
      "--shrinkLevel=0",
      "--noAssert",
      // It warns of each place that 64-bit memory would need a cast.
      "--disableWarning=201",
      `--initialMemory=${pages}`,
      `--maximumMemory=${pages}`,
    ].flatMap((argument) => argument.split("=")),
    {
      // `@inline` on a function is not TypeScript, so the source has it in comments for the linter's sake.
      readFile(file, folder) {
        // TypeScript names the files that it shares with the kernel by their ".js".
        const path = resolve(folder, file.replace(".js.ts", ".ts"));
        return existsSync(path) ? readFileSync(path, "utf8").replaceAll("// @inline", "@inline") : null;
      },
      writeFile(_name, contents) {
        wasm = Buffer.from(contents);
      },
    },
  );
  if (error) throw new Error(`The kernel does not compile:\n${stderr}`);

  // Hexadecimal is longer than base64, but keeps byte boundaries and so gzips to a quarter less.
  writeFileSync(
    `src/scan/${name}.generated.ts`,
    `// Built from assembly/ by scripts/build-kernel.mjs.\nexport const kernelHex = (): string =>\n  "${wasm.toString("hex")}";\n`,
  );
}
