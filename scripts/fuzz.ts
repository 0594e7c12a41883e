// npm run fuzz [-- COUNT [SEED]]: the two scanners against JSON.parse, the two routes of a transform against each
// other, and the BSON reader against the driver.
import { spawnSync } from "node:child_process";

for (const name of ["core/test/fuzz", "core/test/fuzz-transforms", "mongo/test/fuzz"]) {
  console.log(`Fuzzing ${name}`);
  const script = `packages/${name}.ts`;
  const { status } = spawnSync(process.execPath, ["--import", "tsx", script, ...process.argv.slice(2)], {
    stdio: "inherit",
  });
  if (status !== 0) process.exit(1);
}
