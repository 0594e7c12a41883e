// npm run fuzz [-- COUNT [SEED]]: the two scanners against JSON.parse, then the BSON reader against the driver.
import { spawnSync } from "node:child_process";

for (const name of ["core", "mongo"]) {
  console.log(`Fuzzing ${name}`);
  const script = `packages/${name}/test/fuzz.ts`;
  const { status } = spawnSync(process.execPath, ["--import", "tsx", script, ...process.argv.slice(2)], {
    stdio: "inherit",
  });
  if (status !== 0) process.exit(1);
}
