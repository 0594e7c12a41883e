// Other programs, shown beside ours where they can do the job.
import { join } from "node:path";
import { installCondaPackage } from "../../packages/testkit/src/servers/conda.js";
import { findProgram } from "../../packages/testkit/src/servers/path.js";

const PROGRAMS = {
  duckdb: ["duckdb-cli", "1.5.1"],
  jq: ["jq", "1.8.2"],
} as const;

/** The program on PATH, or else from conda-forge. Where neither can be had, it is left out with a notice. */
export async function locate(program: keyof typeof PROGRAMS): Promise<string | undefined> {
  const [packageName, version] = PROGRAMS[program];
  const advice = `${program} is left out: put it or micromamba on PATH.`;
  try {
    return (
      findProgram(program) ?? join(await installCondaPackage(packageName, version, advice), "bin", program)
    );
  } catch (error) {
    console.error((error as Error).message);
    return undefined;
  }
}
