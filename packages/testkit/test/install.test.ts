import { existsSync, mkdirSync, readdirSync, readFileSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { locateKafka } from "../src/servers/kafka-install.js";
import { locateRedis, REDIS_ADDRESS } from "../src/servers/redis.js";
import { serverAvailable, startKafka, startRedis } from "../src/servers.js";
import { localServerAvailable } from "./support/available.js";
import {
  descendants,
  NO_ADDRESSES,
  runOwner,
  runVitest,
  SOON,
  scratchFolder,
  setEnv,
  stillAlive,
  writeScript,
} from "./support/processes.js";

/** A machine with nothing on PATH and nothing cached. */
function bareMachine() {
  return {
    ...NO_ADDRESSES,
    PATH: scratchFolder(),
    DPARVAL_CACHE_DIR: scratchFolder(),
    JAVA_HOME: "",
    CI: "",
  };
}

function captureNotices() {
  const write = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  onTestFinished(() => write.mockRestore());
  return () => write.mock.calls.join("");
}

// The installer is a script here, so that it can be counted, held up and made to fail, also offline.
// The real ones run whenever the other test files find the cache empty.
describe.runIf(await localServerAvailable("redis"))("installing", () => {
  async function machineWithInstaller(lastStep: string) {
    const machine = bareMachine();
    const calls = join(machine.PATH, "calls");
    const redis = await locateRedis(REDIS_ADDRESS);
    const setInstaller = (step: string) =>
      writeScript(
        machine.PATH,
        "micromamba",
        `while [ "$1" != --prefix ]; do shift; done
        mkdir -p "$2/bin" && ln -s '${redis}' "$2/bin/redis-server" && echo call >> '${calls}'
        ${step}`,
      );
    setInstaller(lastStep);
    const installs = () => (existsSync(calls) ? readFileSync(calls, "utf8").split("\n").length - 1 : 0);
    return { machine, redis, setInstaller, installs, cache: () => readdirSync(machine.DPARVAL_CACHE_DIR) };
  }

  it("happens once when several processes ask at once, and each gets its own port", async () => {
    const { machine, installs, cache } = await machineWithInstaller("sleep 2");
    const owners = Array.from({ length: 4 }, () => runOwner("startRedis", machine));
    const ports = await Promise.all(owners.map(async (owner) => (await owner.prints(/port (\d+)\./))[1]));
    expect(new Set(ports).size).toBe(4);
    expect(installs()).toBe(1);
    expect(cache()).toEqual([expect.stringMatching(/^redis-server-/)]);
  });

  it("leaves nothing when it is interrupted, and works the next time", async () => {
    const { machine, installs, cache, setInstaller } = await machineWithInstaller("sleep 600");
    const owner = runOwner("startRedis", machine);
    await expect.poll(installs, SOON).toBe(1);
    const processes = descendants(owner.pid);
    process.kill(owner.pid, "SIGKILL");
    await expect.poll(() => [...cache(), ...stillAlive(processes)], SOON).toEqual([]);

    setInstaller("true");
    await runOwner("startRedis", machine).prints(/port \d+\./);
    expect(installs()).toBe(2);
  });

  it("clears what a power cut left, but no install that may be under way", async () => {
    const { machine, cache } = await machineWithInstaller("true");
    for (const name of ["old", "recent"])
      mkdirSync(join(machine.DPARVAL_CACHE_DIR, `.dparval-installing-${name}`));
    utimesSync(join(machine.DPARVAL_CACHE_DIR, ".dparval-installing-old"), 0, 0);
    await runOwner("startRedis", machine).prints(/port \d+\./);
    expect(cache()).toEqual([".dparval-installing-recent", expect.stringMatching(/^redis-server-/)]);
  });

  it("keeps nothing of a failed install, and passes on the installer's words", async () => {
    const { machine, cache } = await machineWithInstaller("echo no route to channel; exit 1");
    setEnv(machine);
    const notices = captureNotices();
    expect(await serverAvailable("redis")).toBe(false);
    expect(notices()).toMatch(/SKIPPING the redis tests.*no route to channel/s);
    expect(cache()).toEqual([]);
  });

  it("does not happen when the program is on PATH", async () => {
    const { machine, redis, installs } = await machineWithInstaller("true");
    writeScript(machine.PATH, "redis-server", `exec '${redis}' "$@"`);
    await runOwner("startRedis", machine).prints(/port \d+\./);
    expect(installs()).toBe(0);
  });
});

it.runIf(process.env.CI && (await localServerAvailable("kafka")))(
  "runs Kafka from scripts on PATH",
  async () => {
    const launch = await locateKafka();
    const machine = bareMachine();
    for (const [script, tool] of [
      ["kafka-storage.sh", "storage"],
      ["kafka-server-start.sh", "server"],
    ] as const) {
      // Like Kafka's own scripts, these only put the JVM's command line before their arguments.
      const words = launch({ run: (command, args) => [command, ...args] }, tool, []);
      writeScript(machine.PATH, script, `exec '${words.join("' '")}' "$@"`);
    }
    await runOwner("startKafka", machine).prints(/port \d+\./);
    expect(readdirSync(machine.DPARVAL_CACHE_DIR)).toEqual([]);
  },
);

describe("a program on PATH that cannot start", () => {
  it.each([
    [startRedis, ["redis-server"], /redis-server did not start: it ended \(3\)\.\nbroken --bind/],
    [
      startKafka,
      ["kafka-storage.sh", "kafka-server-start"],
      /kafka-storage.sh did not finish.*\nbroken format/,
    ],
  ])("fails with its output, and leaves no folder", async (start, programs, message) => {
    const machine = { ...bareMachine(), TMPDIR: scratchFolder() };
    for (const program of programs) writeScript(machine.PATH, program, 'echo broken "$1"; exit 3');
    setEnv(machine);
    await expect(start()).rejects.toThrow(message);
    expect(readdirSync(machine.TMPDIR)).toEqual([]);
  });

  it("names a temporary folder that cannot be made", async () => {
    const machine = { ...bareMachine(), TMPDIR: join(scratchFolder(), "missing") };
    writeScript(machine.PATH, "redis-server", "exit 3");
    setEnv(machine);
    await expect(startRedis()).rejects.toThrow(/Cannot set up the folder .*missing.*ENOENT/);
  });
});

describe("when no server can be had", () => {
  it.each([
    ["redis", /redis-server.*micromamba.*DPARVAL_REDIS_URL/],
    ["redis-cluster", /redis-server.*micromamba.*DPARVAL_REDIS_CLUSTER_URL/],
    ["mongo", /mongod.*micromamba.*DPARVAL_MONGO_URL/],
    ["kafka", /Java 17.*Maven.*DPARVAL_KAFKA_BROKERS/],
  ] as const)("%s is skipped with advice, or fails with it in CI", async (kind, advice) => {
    setEnv(bareMachine());
    const notices = captureNotices();
    expect(await serverAvailable(kind)).toBe(false);
    expect(notices()).toMatch(advice);
    setEnv({ CI: "true" });
    await expect(serverAvailable(kind)).rejects.toThrow(advice);
  });

  it("a Java that is too old counts as none", async () => {
    const machine = bareMachine();
    writeScript(machine.PATH, "java", `echo 'openjdk version "11.0.2"' >&2`);
    writeScript(machine.PATH, "mvn", "exit 1");
    setEnv(machine);
    await expect(startKafka()).rejects.toThrow(/Java 17 or later.*BROKERS\.$/);
  });

  it.each([
    ["", 0, "SKIPPING the redis tests", "1 skipped"],
    ["1", 1, "No redis-server can be had", "1 failed"],
  ])("vitest shows it, with CI=%j", async (CI, exitCode, reason, total) => {
    const vitest = runVitest("skip", { ...bareMachine(), CI });
    expect(await vitest.exited).toBe(exitCode);
    expect(vitest.stderr).toContain(reason);
    expect(vitest.stdout).toContain(total);
  });

  it("a misspelt kind is an error", async () => {
    await expect(serverAvailable("mongodb")).rejects.toThrow(/Unknown server "mongodb"; expected one of/);
  });
});
