import { execFile } from "node:child_process";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import { cached } from "./cache.js";
import { findProgram } from "./path.js";
import type { Program } from "./program.js";
import type { Sandbox } from "./sandbox.js";
import { ServerUnavailable } from "./server.js";

const KAFKA_VERSION = "4.4.0";
const OLDEST_JAVA = 17;
const ADVICE =
  `No Kafka can be had. Put kafka-server-start.sh and kafka-storage.sh on PATH, or Java ${OLDEST_JAVA} or later ` +
  "and Maven (mvn) to have it installed, or set DPARVAL_KAFKA_BROKERS.";

const POM = `<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>dparval</groupId><artifactId>broker</artifactId><version>1</version>
  <dependencies>
    <dependency>
      <groupId>org.apache.kafka</groupId><artifactId>kafka_2.13</artifactId><version>${KAFKA_VERSION}</version>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId><artifactId>slf4j-simple</artifactId><version>1.7.36</version>
    </dependency>
  </dependencies>
</project>
`;

const TOOLS = {
  storage: { script: "kafka-storage", mainClass: "kafka.tools.StorageTool" },
  server: { script: "kafka-server-start", mainClass: "kafka.Kafka" },
};

const JVM_OPTIONS = [
  // A killed JVM leaves its performance data and unpacked native libraries, so keep both out of /tmp.
  ...["-XX:-UsePerfData", "-Djava.io.tmpdir=."],
  "-Djava.net.preferIPv4Stack=true",
  // In a run of a few minutes, the optimizing compiler takes more CPU than it saves.
  "-XX:TieredStopAtLevel=1",
];
const HEAP = "-Xmx512m";

/** Runs one of Kafka's programs in a sandbox. */
export type KafkaLauncher = (sandbox: Sandbox, tool: keyof typeof TOOLS, args: string[]) => Program;

/** Kafka's own scripts on PATH, or else its jars in the cache, copied there by Maven. */
export async function locateKafka(): Promise<KafkaLauncher> {
  const storage = findScript(TOOLS.storage.script);
  const server = findScript(TOOLS.server.script);
  if (storage && server) {
    return (sandbox, tool, args) =>
      sandbox.run({ storage, server }[tool], args, {
        LOG_DIR: sandbox.folder,
        KAFKA_HEAP_OPTS: HEAP,
        KAFKA_OPTS: JVM_OPTIONS.join(" "),
        // Left empty, the scripts turn on JMX, which listens on every interface.
        KAFKA_JMX_OPTS: " ",
        JMX_PORT: "",
      });
  }
  const java = await locateJava();
  if (!java) throw new ServerUnavailable(ADVICE);
  const jars = join(await installJars(), "*");
  return (sandbox, tool, args) =>
    sandbox.run(java, [
      HEAP,
      "-XX:+UseSerialGC",
      ...JVM_OPTIONS,
      "-cp",
      jars,
      TOOLS[tool].mainClass,
      ...args,
    ]);
}

/** Apache's download keeps the `.sh`; Homebrew and Confluent drop it. */
function findScript(name: string): string | undefined {
  return findProgram(`${name}.sh`) ?? findProgram(name);
}

/** The first Java that is new enough, of `JAVA_HOME` and PATH. */
async function locateJava(): Promise<string | undefined> {
  const { JAVA_HOME } = process.env;
  for (const java of [JAVA_HOME && findProgram("java", join(JAVA_HOME, "bin")), findProgram("java")]) {
    if (!java) continue;
    const { stderr } = await promisify(execFile)(java, ["-version"]).catch(() => ({ stderr: "" }));
    if (Number(/version "(\d+)/.exec(stderr)?.[1]) >= OLDEST_JAVA) return java;
  }
  return undefined;
}

function installJars(): Promise<string> {
  return cached({
    name: `kafka-${KAFKA_VERSION}`,
    installer: "mvn",
    advice: ADVICE,
    async prepare(staging, target) {
      await writeFile(join(staging, "pom.xml"), POM);
      return {
        args: [
          ...[
            "--batch-mode",
            "--quiet",
            "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies",
          ],
          // A repository of its own: Maven's shared one is not safe under parallel or killed runs.
          ...[`-Dmaven.repo.local=${join(staging, "repository")}`, `-DoutputDirectory=${target}`],
          "-DincludeScope=runtime",
        ],
      };
    },
  });
}
