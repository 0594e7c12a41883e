packages:
  - packages/*
  - bench
  - docs
  - examples

# Lets a newer pnpm work here without switching itself to the pinned one.
pmOnFail: ignore

# No install script runs. The Kafka tests build Confluent's client, and the benchmark simdjson, at first need.
ignoredBuiltDependencies:
  - "@confluentinc/kafka-javascript"
  - esbuild
  - simdjson
# A user who allows all builds, to install a package from git, would otherwise have to compile these too.
dangerouslyAllowAllBuilds: false

# Driver 7.0 is tested with the lowest bson that it allows, as an old lockfile has it.
overrides:
  mongodb@7.0.0>bson: 7.0.0
